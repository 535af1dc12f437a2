import type { GeneratorSwitches } from '../../config/common';
import { codes } from '../../diagnostics/codes';
import type { Value } from '../../input/value';
import { isDefined } from '../../support/collections';
import type { Channel } from '../model';
import type { ReadingOptions } from '../reading';
import { bundler } from './bundler';
import { confluent } from './confluent';
import { faststream } from './faststream';
import type { Generator, ReportGap } from './generator';
import { placeholders } from './placeholders';
import { specmesh } from './specmesh';
import { springwolf } from './springwolf';
import { xView } from './x-view';

/** A tool that needs no reader, such as NestJS or Saunter. Its documents are overwritten all the same. */
const other: Generator = {
  key: 'other',
  author: 'A generator',
  effect: 'A generator wrote this document, so no queue is invented for it.',
  evidenceIn(root) {
    const mark = root.get('info').get('x-generator');
    return mark.exists && !springwolf.evidenceIn(root) ? mark : undefined;
  },
};

/** In the order in which they rewrite. */
const all = [bundler, springwolf, faststream, confluent, specmesh, xView, other, placeholders];

/** The tools that had a hand in one document. */
export class Generators {
  private readonly applying: readonly { generator: Generator; evidence?: Value }[];
  private readonly quiet: Value;

  constructor(
    private readonly root: Value,
    switches: GeneratorSwitches = {},
  ) {
    this.quiet = root.silent();
    this.applying = all.flatMap((generator) => {
      const isForced = switches[generator.key];
      const evidence = isForced === undefined ? generator.evidenceIn(this.quiet) : undefined;
      return isForced || evidence ? { generator, evidence } : [];
    });
  }

  /** The tool that overwrites the document. */
  get author(): string | undefined {
    return this.applying.map(({ generator }) => generator.author).find(isDefined);
  }

  get isFlipped(): boolean | undefined {
    return this.applying.map(({ generator }) => generator.isFlipped?.(this.quiet)).find(isDefined);
  }

  /** The root, read without the tools' own keys. */
  get source(): Value {
    const hiding = this.applying.flatMap(({ generator }) => generator.hides ?? []);
    return hiding.length > 0 ? this.root.hiding((key, node) => hiding.some((hides) => hides(key, node))) : this.root;
  }

  /** One note for each that was recognised. What the configuration forces needs none. */
  note(application: string): void {
    for (const { generator, evidence } of this.applying) {
      if (!evidence) continue;
      const hint = `None is needed. To read the document literally instead, set applications.${application}.generators.${generator.key} to false in asyncapi-tf.yaml.`;
      this.root.report(codes['generator-recognised'], evidence.keyAt, generator.effect, hint);
    }
  }

  /** `isNeeded` tells whether a resource depends on a channel, so that a gap in it matters. */
  rewrite(channels: readonly Channel[], options: ReadingOptions, isNeeded: (channel: Channel) => boolean): void {
    const reportGap: ReportGap = (subject, message, hint, severity) => {
      if (isNeeded('action' in subject ? subject.channel : subject))
        this.root.report(codes['generator-gap'], subject.at, message, hint, { severity });
    };
    for (const { generator } of this.applying) generator.rewrite?.(channels, this.quiet, reportGap, options);
  }
}
