import { nodesPerStep } from '../histograms/histogram';
import type { BestCut, Totals } from '../histograms/split-scorer';
import type { Layout } from './layout';
import { SearchRecord } from './records';

const RECORD_BYTES = 128;
const NO_FEATURE = 2 ** 32 - 1;

/** The searches of one step, by number. A search has a record for each stripe, or one if it goes by an order. */
export class SearchRecords {
  private readonly first: number;
  private readonly width: number;

  constructor(
    private readonly layout: Layout,
    inOrder: boolean,
  ) {
    const { heap, spec, stripes } = layout;
    const perStripe = stripes.map(({ maxLevels }) => maxLevels);
    const levels = inOrder ? [Math.max(...perStripe)] : perStripe;
    const count = 2 * nodesPerStep(spec.bins);
    this.width = levels.length;
    this.first = heap.take(count * this.width * RECORD_BYTES);
    for (let search = 0; search < count; search++) {
      levels.forEach((room, stripe) => {
        const address = heap.take(2 * room);
        heap.words[this.addressOf(search, stripe) / 4 + SearchRecord.levels] = address;
      });
    }
  }

  addressOf(search: number, stripe = 0): number {
    return search < 0 ? 0 : this.first + (search * this.width + stripe) * RECORD_BYTES;
  }

  prepare(search: number, { residual, hessian, size }: Totals): void {
    const { floats } = this.layout.heap;
    for (let stripe = 0; stripe < this.width; stripe++) {
      const at = this.addressOf(search, stripe) / 8;
      floats[at + SearchRecord.residual] = residual;
      floats[at + SearchRecord.hessian] = hessian;
      floats[at + SearchRecord.size] = size;
    }
  }

  /** The best of a search's records. Of equals, that of the first feature. */
  read(search: number): BestCut | null {
    const { words, floats } = this.layout.heap;
    let best = 0;
    for (let stripe = 0, bestScore = -Infinity, bestFeature = 0; stripe < this.width; stripe++) {
      const address = this.addressOf(search, stripe);
      const feature = words[address / 4 + SearchRecord.feature];
      const score = floats[address / 8 + SearchRecord.score];
      if (feature === NO_FEATURE || score < bestScore || (score === bestScore && feature > bestFeature))
        continue;
      best = address;
      bestScore = score;
      bestFeature = feature;
    }
    return best ? this.bestCutAt(best) : null;
  }

  private bestCutAt(address: number): BestCut {
    const { heap, spec } = this.layout;
    const { words, floats } = heap;
    const word = address / 4;
    const float = address / 8;
    const feature = words[word + SearchRecord.feature];
    const cut = words[word + SearchRecord.cut];
    const next = words[word + SearchRecord.next];
    return {
      feature,
      score: floats[float + SearchRecord.score],
      left: {
        residual: floats[float + SearchRecord.leftResidual],
        hessian: floats[float + SearchRecord.leftHessian],
        size: floats[float + SearchRecord.leftSize],
      },
      used: words[word + SearchRecord.used],
      cut: spec.bins[feature].edges
        ? {
            lastBin: cut,
            nextBin: next,
            withMissing: words[word + SearchRecord.withMissing] === 1,
            missingSize: floats[float + SearchRecord.missingSize],
          }
        : {
            order: new Uint16Array(words.buffer, words[word + SearchRecord.levels], next),
            count: cut,
            listedSize: floats[float + SearchRecord.listedSize],
          },
    };
  }
}
