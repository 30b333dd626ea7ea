import { InvalidInput, quote } from '../common/errors';
import type { BlobStore } from './blob-store';

const addressParts = /^([a-z][a-z0-9+.-]*):\/\/(?:([^/@]*)@)?([^/]*)\/?(.*)$/is;
const containerName = /^(?=.{3,63}$)[a-z0-9]+(-[a-z0-9]+)*$/;

/**
 * The container and path that a user's text names in the configured account. The host in an address is only
 * compared, never contacted.
 */
export function locate(home: BlobStore, text: string): { store: BlobStore; path: string } {
  const parts = addressParts.exec(text);
  if (!parts) return { store: home, path: text.replace(/^\/+/, '') };
  const [, scheme, user, host, rest] = parts;
  const isHadoop = /^(wasb|abfs)s?$/i.test(scheme);
  // As on HDInsight, `wasb:///path` is in the default container.
  if (isHadoop && !user && !host) return { store: home, path: rest };
  const endpoint = new URL(home.url(''));
  const isWeb = /^https?$/i.test(scheme) && user === undefined;
  if (!(isHadoop || isWeb) || !hostsOf(home.accountName, endpoint).includes(host.toLowerCase())) {
    throw new InvalidInput(
      `${quote(`${scheme}://${host}`)} is not the storage account "${home.accountName}", the only one that tipjar reads. Copy the files there, or upload them.`,
    );
  }
  const [container = '', ...path] = isHadoop ? [user, rest] : webSegments(rest);
  // Azurite's addresses have the account as their first segment.
  const hasAccount = isWeb && host === endpoint.host && endpoint.pathname.split('/').length > 3;
  const name = hasAccount ? (container === home.accountName ? path.shift() : '') : container;
  if (!name || !containerName.test(name)) {
    throw new InvalidInput(
      `The address ${quote(`${scheme}://${host}`)} needs a container, as in wasbs://CONTAINER@${home.accountName}.blob.core.windows.net/PATH.`,
    );
  }
  return { store: home.inContainer(name), path: path.join('/') };
}

function hostsOf(account: string, endpoint: URL): string[] {
  const blobHost = endpoint.host.includes('.blob.') ? endpoint.host : `${account}.blob.core.windows.net`;
  return [endpoint.host, blobHost, blobHost.replace('.blob.', '.dfs.')];
}

/** A query could hold a signature, so it is dropped unread. */
function webSegments(path: string): string[] {
  return path.split(/[?#]/)[0].split('/').map(unescapeSegment);
}

/** A lone `%` stands for itself. */
export function unescapeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}
