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

const SHARED_BYTES = 2 ** 23;

/** One memory serves all the small models of this thread. A large one has its own, which is freed with it. */
let shared: KernelInstance | undefined;
const own = new WeakMap<Uint8Array, KernelInstance>();

/** The scoring kernels, on a memory of at least `bytes` that starts with `image`. */
export function loadKernels(image: Uint8Array, bytes: number): KernelInstance {
  const known = own.get(image);
  if (known) return known;
  const instance =
    bytes > SHARED_BYTES ? instantiateKernels(bytes) : (shared ??= instantiateKernels(SHARED_BYTES));
  if (instance !== shared) own.set(image, instance);
  new Uint8Array(instance.buffer).set(image);
  return instance;
}
