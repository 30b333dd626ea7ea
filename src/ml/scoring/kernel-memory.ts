import { Arena, instantiateKernels, type KernelInstance } from '../trees/kernels/kernels';

/** The start of the kernels' memory. An array may still be filled after it has been added. */
export class MemoryImage {
  private readonly arena = new Arena();
  private readonly parts: [Uint8Array, number][] = [];

  add({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const address = this.arena.take(byteLength);
    this.parts.push([new Uint8Array(buffer, byteOffset, byteLength), address]);
    return address;
  }

  toBytes(): Uint8Array {
    const bytes = new Uint8Array(this.arena.size);
    for (const [part, address] of this.parts) bytes.set(part, address);
    return bytes;
  }
}

/** One memory serves every model of this thread, so that a model holds nothing but plain arrays. */
let instance: KernelInstance | undefined;

/** The scoring kernels, on a memory of at least `bytes` that starts with `image`. */
export function loadKernels(image: Uint8Array, bytes: number): KernelInstance {
  if (!instance || instance.buffer.byteLength < bytes) instance = instantiateKernels(2 * bytes);
  new Uint8Array(instance.buffer).set(image);
  return instance;
}
