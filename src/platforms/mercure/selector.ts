import type { Filter, TracedMessage } from '../../flow/graph';
import { TopicFilter, anyLevels, oneLevel, type Level } from '../../flow/topic-filter';
import { parameterPattern } from '../../model/parameters';
import { quote } from '../../support/text';

const variable = String.raw`\w+(?:\.\w+)*(?:\*|:[1-9]\d{0,3})?`;
const expression = new RegExp(`^[+#./;?&]?${variable}(?:,${variable})*$`);

/** Text, or the characters that an expression can expand to. */
type Piece = string | RegExp;

function charactersOf(name: string): RegExp {
  if (/^[+#]/.test(name)) return /[\w.~%:/?#[\]@!$&'()*+,;=-]/;
  if (/^[/;?&]/.test(name)) return new RegExp(`[\\w.~%,=${name[0] === '?' ? '?&' : name[0]}-]`);
  return /[\w.~%,-]/;
}

function piecesOf(selector: string): Piece[] {
  return selector.split(parameterPattern).map((piece, index) => (index % 2 === 0 ? piece : charactersOf(piece)));
}

/** Follows all the ways to match at once, so that no template makes it backtrack. */
function matchesPieces(pieces: readonly Piece[], topic: string): boolean {
  let reached = Array.from({ length: topic.length + 1 }, (_, end) => end === 0);
  for (const piece of pieces) {
    const next: boolean[] = [];
    for (let end = 0; end <= topic.length; end++) {
      next[end] =
        typeof piece === 'string'
          ? reached[end - piece.length] === true && topic.endsWith(piece, end)
          : reached[end] === true || (next[end - 1] === true && piece.test(topic.charAt(end - 1)));
    }
    reached = next;
  }
  return reached[topic.length] === true;
}

/** Levels that match at least what the selector does. */
function levelsOf(selector: string): Level[] {
  if (selector === '*') return [anyLevels];
  const marked = selector.replace(parameterPattern, (_, name: string) => (/^[+#/]/.test(name) ? '\u0001' : '\0'));
  return marked.split('/').flatMap((level): Level[] => {
    const [prefix = ''] = level.replaceAll('\u0001', '\0').split('\0');
    if (prefix === level) return [level];
    return [prefix === '' ? oneLevel : { prefix }, ...(level.includes('\u0001') ? [anyLevels] : [])] as Level[];
  });
}

/** Equal for templates that differ only in the names of their parameters. */
export const unnamed = (selector: string): string => selector.replace(/\{([+#./]?)\w+\}/g, '{$1}');

/** A topic selector: `*`, a topic, or a URI template. */
export class Selector extends TopicFilter {
  readonly pattern: readonly Level[];

  constructor(text: string) {
    const levels = levelsOf(text);
    super(text, '/', levels);
    this.pattern = levels;
  }

  private selects(topic: string): boolean {
    return this.text === '*' || this.text === topic || matchesPieces(piecesOf(this.text), topic);
  }

  override stops({ routingKey = '' }: TracedMessage): string | undefined {
    // A sender's address stands for its topics, so each parameter in it counts as some value.
    const isSelected = this.selects(routingKey) || this.selects(routingKey.replace(parameterPattern, '_'));
    return isSelected ? undefined : `${quote(routingKey)} does not match ${quote(this.text)}`;
  }

  override covers(other: Filter): boolean {
    if (!(other instanceof Selector)) return false;
    const isTopic = other.text !== '*' && !other.text.includes('{');
    return this.text === '*' || unnamed(this.text) === unnamed(other.text) || (isTopic && this.selects(other.text));
  }

  override overlaps(other: TopicFilter): boolean {
    if (this.text === '*' || other.text === '*') return true;
    if (!other.text.includes('{')) return this.selects(other.text);
    return this.text.includes('{')
      ? super.overlaps(other)
      : other.stops({ attributes: new Map(), routingKey: this.text }) === undefined;
  }
}

/** The hub takes a template that it cannot parse for a plain topic, so names such as `book-id` are made legal. */
export function templateExpression(parameter: string): string {
  return `{${expression.test(parameter) ? parameter : parameter.replace(/\W/g, '_')}}`;
}
