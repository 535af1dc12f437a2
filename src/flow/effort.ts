/**
 * Bounds the work on a table. Messages times filters is quadratic, and the fields of one filter multiply, so a
 * document could otherwise hold a run for hours. Whoever is refused must not call anything safe.
 */
export class Effort {
  constructor(private left: number) {}

  /** One unit is about one test of one value. False once there is none left. */
  spend(units: number): boolean {
    this.left -= units;
    return this.left >= 0;
  }
}
