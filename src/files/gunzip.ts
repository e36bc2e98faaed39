import { createGunzip, type Gunzip } from 'node:zlib';
import type { Bytes } from './input-file.js';

/** Node's decoder, given one chunk at a time so that it shows how much of each it took. */
class Decoder {
  private readonly stream: Gunzip;
  private error?: Error;
  private ended = false;
  private wake = (): void => {};

  constructor(chunkSize: number) {
    this.stream = createGunzip({ chunkSize })
      .on('readable', () => this.wake())
      .on('error', (error) => {
        this.error = error;
        this.wake();
      })
      .on('end', () => {
        this.ended = true;
        this.wake();
      });
  }

  /** Yields what the chunk unpacks to, and returns the part that was not taken. No chunk is the end of the input. */
  async *take(chunk?: Buffer): AsyncGenerator<Buffer, Buffer | undefined> {
    const before = this.stream.bytesWritten;
    let written = false;
    if (chunk) {
      this.stream.write(chunk, (error) => {
        written = !error;
        this.wake();
      });
    } else this.stream.end();
    for (;;) {
      const unpacked: Buffer | null = this.stream.read();
      if (unpacked) yield unpacked;
      else if (this.error) throw this.error;
      else if (written || this.ended) return chunk?.subarray(this.stream.bytesWritten - before);
      else
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
    }
  }

  close(): void {
    this.stream.destroy();
  }
}

/** Tapes and block devices pad a member with zeros. Node's decoder stops there, so the next member gets a new one. */
export async function* gunzip(bytes: Bytes, chunkBytes: number): Bytes {
  let decoder: Decoder | undefined;
  try {
    for await (const chunk of bytes) {
      for (let rest: Buffer | undefined = chunk; rest?.length; ) {
        const start: number = decoder ? 0 : rest.findIndex((byte) => byte !== 0);
        if (start < 0) break;
        decoder ??= new Decoder(chunkBytes);
        rest = yield* decoder.take(rest.subarray(start));
        if (!rest?.length) break;
        decoder.close();
        decoder = undefined;
      }
    }
    if (decoder) yield* decoder.take();
  } finally {
    decoder?.close();
  }
}
