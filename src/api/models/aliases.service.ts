import { Injectable } from '@nestjs/common';
import type { Attribution } from '../../common/attribution';
import { InvalidInput } from '../../common/errors';
import type { Page } from '../../common/page';
import {
  deleteAlias,
  etagOf,
  previousTarget,
  requireAlias,
  requireMatch,
  rollBack,
  setAlias,
  versionsOf,
  type AliasBook,
  type AliasEvent,
  type Target,
} from '../../registry/models/alias-book';
import { requireTarget, type ModelIndex } from '../../registry/models/model-index';
import { warnOfNewInputs } from '../../registry/models/new-inputs';
import { Registry } from '../../registry/models/registry';
import type { AliasDto, AliasPath, SetAliasDto } from './aliases.dto';
import { ServedModels } from './served-models';

const defaultShares = { split: 0.1, shadow: 1 };

@Injectable()
export class AliasesService {
  constructor(
    private readonly registry: Registry,
    private readonly served: ServedModels,
  ) {}

  async get(path: AliasPath): Promise<AliasDto> {
    return this.describe(path, (await this.registry.requireIndex(path.name)).book);
  }

  async history({ name, alias }: AliasPath): Promise<Page<AliasEvent>> {
    const { book } = await this.registry.requireIndex(name);
    return { items: book.history.filter((event) => event.alias === alias).reverse(), next: null };
  }

  async set(
    path: AliasPath,
    { version, rollout, reason }: SetAliasDto,
    actor: string,
    ifMatch?: string,
  ): Promise<AliasDto> {
    const index = await this.registry.requireIndex(path.name);
    const target: Target = {
      version: requireTarget(index, version).version,
      rollout: rollout && {
        version: requireTarget(index, rollout.version).version,
        mode: rollout.mode,
        share: rollout.share ?? defaultShares[rollout.mode],
      },
    };
    await this.requireServable(path.name, target);
    const warnings = await this.warnOfMove(index, path.alias, target);
    const changed = await this.change(path, { actor, reason }, ifMatch, (book) =>
      setAlias(book, path.alias, target),
    );
    return { ...(await this.describe(path, changed)), warnings };
  }

  async rollBack(path: AliasPath, by: Attribution, ifMatch?: string): Promise<AliasDto> {
    // Pinned to what was read, so that a retry after a lost race cannot go back two steps.
    const index = await this.registry.requireIndex(path.name);
    const { book } = index;
    requireMatch(book, path.alias, ifMatch);
    const target = previousTarget(book, path.alias);
    await this.requireServable(path.name, target);
    const warnings = await this.warnOfMove(index, path.alias, target);
    const etag = etagOf(requireAlias(book, path.alias));
    const changed = await this.change(path, by, etag, (current) => rollBack(current, path.alias));
    return { ...(await this.describe(path, changed)), warnings };
  }

  async delete(path: AliasPath, by: Attribution, ifMatch?: string): Promise<void> {
    await this.registry.requireIndex(path.name);
    await this.change(path, by, ifMatch, (book) => deleteAlias(book, path.alias));
  }

  /** A first `champion` takes over from the latest version. Any other new alias has no callers yet. */
  private async warnOfMove(index: ModelIndex, alias: string, target: Target): Promise<string[] | undefined> {
    const replaced = await this.registry.findTarget(index, alias === 'champion' ? undefined : alias);
    if (!replaced) return undefined;
    const answering = target.rollout?.mode === 'split' ? versionsOf(target) : [target.version];
    const versions = await Promise.all(answering.map((version) => this.registry.findTarget(index, version)));
    const warnings = versions.flatMap((version) => (version ? warnOfNewInputs(version, replaced) : []));
    return warnings.length > 0 ? warnings : undefined;
  }

  /** An alias never moves to a version that cannot load. */
  private async requireServable(name: string, target: Target): Promise<void> {
    const [first, second] = await Promise.all(
      versionsOf(target).map((version) => this.served.cache.load(name, version)),
    );
    if (!second) return;
    if (target.version === target.rollout?.version) {
      throw InvalidInput.about(
        'rollout.version',
        `Both versions are ${target.version}. A roll-out needs a second one.`,
      );
    }
    if (first.manifest.task !== second.manifest.task) {
      throw InvalidInput.about(
        'rollout.version',
        `One version is ${first.manifest.task} and the other ${second.manifest.task}. They must answer the same question.`,
      );
    }
  }

  private async change(
    { name, alias }: AliasPath,
    by: Attribution,
    ifMatch: string | undefined,
    change: (book: AliasBook) => AliasBook,
  ): Promise<AliasBook> {
    const changed = await this.registry.changeAliases(
      name,
      (book) => {
        requireMatch(book, alias, ifMatch);
        return change(book);
      },
      by,
    );
    await this.served.catchUp(name);
    return changed;
  }

  private async describe({ name, alias }: AliasPath, book: AliasBook): Promise<AliasDto> {
    const found = requireAlias(book, alias);
    const serving = found.target.rollout && (await this.served.require(name, alias));
    return {
      model: name,
      alias,
      ...found.target,
      agreement: serving?.rollout?.agreement.report(),
      previousVersion: found.previous.at(-1)?.version,
      updatedAt: found.updatedAt,
      etag: etagOf(found),
    };
  }
}
