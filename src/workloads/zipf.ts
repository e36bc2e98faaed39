import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import type { Random } from './random.js';

/**
 * Draws rank k from `first` to `last` with a weight of k^−skew, by rejection-inversion (Hörmann and Derflinger, 1996):
 * invert the integral of the continuous curve, and reject the sliver by which it exceeds a rank's weight. It needs no table.
 */
export class Zipf {
  private readonly lowArea: number;
  private readonly highArea: number;
  /** A point at most this far below its rank is never in the sliver. */
  private readonly sureDistance: number;

  constructor(
    readonly first: number,
    private readonly last: number,
    private readonly skew: number,
  ) {
    this.lowArea = this.acceptedFrom(first);
    this.highArea = this.areaTo(last + 0.5);
    this.sureDistance = first + 1 - this.pointAt(this.acceptedFrom(first + 1));
  }

  draw(random: Random): number {
    for (;;) {
      const area = this.lowArea + uniformFloat64(random) * (this.highArea - this.lowArea);
      const point = this.pointAt(area);
      const rank = Math.max(this.first, Math.min(this.last, Math.floor(point + 0.5)));
      if (rank - point <= this.sureDistance || area >= this.acceptedFrom(rank)) return rank;
    }
  }

  private acceptedFrom(rank: number): number {
    return this.areaTo(rank + 0.5) - (rank / this.first) ** -this.skew;
  }

  /** Weights are scaled so that `first` has weight 1, which keeps the far tail precise. */
  private areaTo(point: number): number {
    const power = 1 - this.skew;
    const log = Math.log(point / this.first);
    return this.first * (power === 0 ? log : Math.expm1(power * log) / power);
  }

  private pointAt(area: number): number {
    const power = 1 - this.skew;
    const scaled = area / this.first;
    if (power === 1) return this.first + area;
    return this.first * Math.exp(power === 0 ? scaled : Math.log1p(Math.max(-1, power * scaled)) / power);
  }
}
