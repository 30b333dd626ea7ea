import { nodesPerStep } from '../histograms/histogram';
import type { Layout } from './layout';
import { NodeTask, PartTask, taskKinds } from './records';
import type { SearchRecords } from './search-records';

/** A node whose rows are to be added up. An address of 0 and a search of -1 stand for none. */
export interface Measurement {
  ranges: number;
  rows: number;
  /** Where to keep its histogram. */
  histogram: number;
  /** Its parent's histogram, which is turned into its sibling's. */
  parent: number;
  search: number;
  siblingSearch: number;
}

/** The work is cut so that no task has more than one of this many parts for each thread. */
const PARTS_PER_THREAD = 4;

/** Shares the measuring of some nodes among threads: by node, by stripe, and for a large node by blocks too. */
export class Measurer {
  private readonly nodeTasks: number;
  private readonly partTasks: number;
  private readonly parts: number;

  constructor(
    private readonly layout: Layout,
    private readonly searches: SearchRecords,
  ) {
    const { heap, spec, stripes, team, blockCount, maxCellBytes } = layout;
    const maxParts = team.threads > 1 && blockCount > 1 ? PARTS_PER_THREAD * team.threads : 0;
    this.nodeTasks = heap.take(2 * nodesPerStep(spec.bins) * stripes.length * NodeTask.bytes);
    this.partTasks = heap.take(maxParts * PartTask.bytes);
    this.parts = heap.takeZeros(maxParts * maxCellBytes);
  }

  run(measurements: Measurement[]): void {
    const { layout } = this;
    const { stripes, team, blockCount, blockRows } = layout;
    let rowsPerPart = 0;
    for (const { rows } of measurements)
      rowsPerPart += (rows * stripes.length) / (PARTS_PER_THREAD * team.threads);
    // Merging a part costs as much as adding some hundred rows.
    rowsPerPart = team.threads > 1 ? Math.max(Math.ceil(rowsPerPart), blockRows / 8) : Infinity;
    const merges: number[] = [];
    let [address, partsUsed] = [this.nodeTasks, 0];
    for (let stripe = 0; stripe < stripes.length; stripe++) {
      for (const measurement of measurements) {
        const wanted = Math.min(blockCount, Math.floor(measurement.rows / rowsPerPart + 1e-3));
        const partCount = wanted > 1 && partsUsed + wanted <= PARTS_PER_THREAD * team.threads ? wanted : 0;
        this.writeNodeTask(address, stripe, measurement, partsUsed, partCount);
        if (partCount === 0) layout.addTask(taskKinds.node, address);
        else merges.push(address);
        for (let part = 0; part < partCount; part++)
          this.addPart(partsUsed++, stripe, measurement, part, partCount);
        address += NodeTask.bytes;
      }
    }
    layout.runTasks();
    for (const merge of merges) layout.addTask(taskKinds.node, merge);
    layout.runTasks();
  }

  private writeNodeTask(
    address: number,
    stripe: number,
    measurement: Measurement,
    firstPart: number,
    partCount: number,
  ): void {
    const { heap, stripes, maxCellBytes } = this.layout;
    const { words } = heap;
    const at = address / 4;
    words[at + NodeTask.stripe] = stripes[stripe].address;
    words[at + NodeTask.ranges] = measurement.ranges;
    words[at + NodeTask.parts] = this.parts + firstPart * maxCellBytes;
    words[at + NodeTask.partCount] = partCount;
    words[at + NodeTask.partBytes] = maxCellBytes;
    words[at + NodeTask.histogram] = measurement.histogram;
    words[at + NodeTask.parent] = measurement.parent;
    words[at + NodeTask.search] = this.searches.addressOf(measurement.search, stripe);
    words[at + NodeTask.siblingSearch] = this.searches.addressOf(measurement.siblingSearch, stripe);
  }

  private addPart(
    slot: number,
    stripe: number,
    { ranges }: Measurement,
    part: number,
    partCount: number,
  ): void {
    const { heap, stripes, blockCount, maxCellBytes } = this.layout;
    const { words } = heap;
    const address = this.partTasks + slot * PartTask.bytes;
    const at = address / 4;
    words[at + PartTask.stripe] = stripes[stripe].address;
    words[at + PartTask.ranges] = ranges;
    words[at + PartTask.fromBlock] = Math.floor((part * blockCount) / partCount);
    words[at + PartTask.toBlock] = Math.floor(((part + 1) * blockCount) / partCount);
    words[at + PartTask.cells] = this.parts + slot * maxCellBytes;
    this.layout.addTask(taskKinds.part, address);
  }
}
