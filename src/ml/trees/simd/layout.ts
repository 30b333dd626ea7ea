import { lossFor } from '../../losses';
import { drawsEveryRow, weightDistribution } from '../histograms/sampling';
import { SplitScorer, sizeIsHessian } from '../histograms/split-scorer';
import type { ShardSpec } from '../shards/shard';
import type { Heap } from './heap';
import { cellBytesOf, groupIntoStripes, packFeatures, type Digit, type Field } from './packing';
import {
  BIN_BYTES,
  FeatureRecord,
  FieldRecord,
  lossKernels,
  Setup,
  SETUP_ADDRESS,
  StripeRecord,
  Workspace,
} from './records';
import type { Workplace } from './task-board';
import type { Team } from './team';

/** A shard has fewer rows than this, so a larger minimum means the same. */
const MAX_SIZE = 2 ** 24 - 1;
/** The kernels read and write whole vectors. */
const PADDING_ROWS = 16;
/** As `assembly/training/segments.ts` gathers a chunk: its segment, and its rows, pairs and row numbers. */
const GATHERED_BYTES = 64 + 2048 * (32 + 8 + 2);

export interface PlacedField extends Field {
  address: number;
  column: number;
}

export interface PlacedFeature extends Digit {
  address: number;
  field: PlacedField;
  /** In bytes, within a node's histogram. */
  offset: number;
}

export interface PlacedStripe {
  address: number;
  fields: PlacedField[];
  cellBytes: number;
  /** The most bins of any of its categories. */
  maxLevels: number;
}

/** Where a SIMD shard keeps things in its heap. It writes the records that tell the kernels. */
export class Layout {
  readonly heap: Heap;
  readonly workplace: Workplace;
  readonly blockCount: number;
  readonly stripes: PlacedStripe[];
  readonly features: PlacedFeature[] = [];
  readonly maxCellBytes: number;
  readonly labels: number;
  readonly scores: number;
  readonly order: number;
  readonly weights: number;
  readonly powers: number;
  histogramBytes = 0;

  constructor(
    readonly spec: ShardSpec,
    readonly blockRows: number,
    readonly team: Team,
    heapNumber: number,
  ) {
    const { rows, bins, weights, objective } = spec;
    this.heap = team.heap(heapNumber);
    this.blockCount = Math.ceil(rows.length / blockRows);
    // Threads share a node's blocks where there are enough of them, and otherwise its fields.
    const minStripes = this.blockCount >= 4 * team.threads ? 1 : team.threads;
    this.stripes = groupIntoStripes(packFeatures(bins, rows.length), minStripes).map((fields) =>
      this.placeStripe(fields),
    );
    this.maxCellBytes = Math.max(...this.stripes.map(({ cellBytes }) => cellBytes));
    this.labels = this.takePerRow(4);
    this.scores = this.takePerRow(4);
    this.order = this.takePerRow(2);
    this.weights = weights ? this.takePerRow(8) : 0;
    this.powers = objective.classShares ? this.takePerRow(8 * objective.classShares.length) : 0;
    this.writeSetup();
    this.workplace = {
      heap: heapNumber,
      workspaces: this.placeWorkspaces(),
      workspaceBytes: Workspace.bytes,
    };
  }

  /** Adds a task to the batch that `runTasks` runs. The tasks of a batch do not depend on each other. */
  addTask(kind: number, address: number): void {
    if (this.team.board.isFull) this.runTasks();
    this.team.board.add(kind, address);
  }

  runTasks(): void {
    this.team.board.runAll(this.workplace, this.heap.kernels);
  }

  private takePerRow(bytes: number): number {
    return this.heap.take(bytes * (this.spec.rows.length + PADDING_ROWS));
  }

  private placeStripe(unplaced: Field[]): PlacedStripe {
    const { heap, spec } = this;
    const records = heap.take(unplaced.length * FieldRecord.bytes);
    let cellBytes = 0;
    const fields = unplaced.map((field, i) => {
      const placed = this.placeField(field, records + i * FieldRecord.bytes, cellBytes);
      cellBytes += cellBytesOf(field);
      return placed;
    });
    const [{ bytes: fieldBytes, column }] = fields;
    const rows = fields.length > 1 ? this.takePerRow(fields.length * fieldBytes) : column;
    const address = heap.write(heap.take(StripeRecord.bytes), StripeRecord, {
      fields: records,
      fieldCount: fields.length,
      fieldBytes,
      rows,
    });
    const levels = fields.flatMap(({ digits }) =>
      digits.map(({ feature }) => (spec.bins[feature].edges ? 0 : spec.bins[feature].count)),
    );
    return { address, fields, cellBytes, maxLevels: Math.max(...levels) };
  }

  private placeField(unplaced: Field, address: number, offset: number): PlacedField {
    const { heap } = this;
    const { digits, cellCount, bytes } = unplaced;
    const field = { ...unplaced, address, column: this.takePerRow(bytes) };
    const features = heap.take(digits.length * FeatureRecord.bytes);
    heap.write(address, FieldRecord, {
      offset,
      cellCount,
      features,
      featureCount: digits.length,
      column: field.column,
    });
    digits.forEach((digit, i) => {
      const { feature: index, ...place } = digit;
      const { count: binCount, edges } = this.spec.bins[index];
      const record = {
        index,
        binCount,
        offset: this.histogramBytes,
        isCategory: Number(!edges),
        sign: this.spec.signs[index],
        ...place,
      };
      this.features[index] = {
        ...digit,
        field,
        offset: record.offset,
        address: heap.write(features + i * FeatureRecord.bytes, FeatureRecord, record),
      };
      this.histogramBytes += binCount * BIN_BYTES;
    });
    return field;
  }

  private writeSetup(): void {
    const { heap, spec, labels, scores, weights, powers, blockRows } = this;
    const { objective, rules } = spec;
    const { penalty, entropy } = new SplitScorer(objective, rules);
    heap.write(SETUP_ADDRESS, Setup, {
      ...{ labels, scores, weights, powers, blockRows, start: spec.start, rows: spec.rows.length },
      minSize: Math.min(rules.minInstancesPerNode, MAX_SIZE),
      minLevelSize: Math.min(rules.minInstancesPerLevel, MAX_SIZE),
      sizeIsHessian: Number(sizeIsHessian(objective)),
      entropy: Number(entropy),
      loss: lossKernels[lossFor(objective.loss).kernel],
      constantHessian: Number(objective.constantHessian),
      additive: Number(spec.additive),
      classCount: objective.classShares?.length ?? 1,
      pairs: this.takePerRow(8),
      order: this.order,
      totals: powers && this.takePerRow(8),
      drawLimits: drawsEveryRow(spec.sampling) ? 0 : this.placeDrawLimits(),
    });
    heap.floats.set(
      [
        penalty,
        objective.residualUnit,
        objective.hessianUnit,
        objective.bound,
        objective.lossUnit,
        objective.parameter ?? 0,
        objective.maxGradient,
      ],
      SETUP_ADDRESS / 8,
    );
  }

  private placeDrawLimits(): number {
    const chances = [...weightDistribution(this.spec.sampling)];
    const address = this.heap.take(8 * chances.length);
    new BigUint64Array(this.heap.buffer, address).set(
      chances.map((chance) => BigInt(Math.ceil(chance * 2 ** 32))),
    );
    return address;
  }

  private placeWorkspaces(): number {
    const { heap, team } = this;
    const keyBytes = 8 * (1 + Math.max(...this.stripes.map(({ maxLevels }) => maxLevels)));
    const workspaces = heap.take(team.threads * Workspace.bytes);
    for (let thread = 0; thread < team.threads; thread++) {
      heap.write(workspaces + thread * Workspace.bytes, Workspace, {
        cells: heap.takeZeros(this.maxCellBytes),
        unpacked: heap.takeZeros(257 * BIN_BYTES),
        spare: heap.take(2 * this.blockRows + 16),
        segments: heap.take(16 * (this.blockCount + 1)),
        gathered: heap.take(GATHERED_BYTES),
        keys: heap.take(keyBytes),
        otherKeys: heap.take(keyBytes),
        digits: heap.take(1024),
      });
    }
    return workspaces;
  }
}
