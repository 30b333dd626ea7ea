import type { Policy } from './pipeline';

/** All that `BlobStore` reads of a listed blob's twenty or so properties. */
const wanted = /<(Creation-Time|Last-Modified|Etag|Content-Length|ResourceType)>[^<]*<\/\1>/g;

/** Parsing XML is most of a listing's cost, so the other properties are cut out before the SDK sees them. */
export const shortListings: Policy = {
  name: 'shortListings',
  async sendRequest(request, next) {
    const response = await next(request);
    if (response.status === 200 && /[?&]comp=list(&|$)/.test(request.url)) {
      response.bodyAsText = response.bodyAsText?.replace(
        /(?<=<Properties>).*?(?=<\/Properties>)/gs,
        (properties) => properties.match(wanted)?.join('') ?? '',
      );
    }
    return response;
  },
};
