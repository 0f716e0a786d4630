/** Builds long regular expressions from small named parts. */

/** Joins the parts in a template into one pattern. Each part is grouped, so that a quantifier applies to all of it. */
export function pattern(template: TemplateStringsArray, ...parts: readonly RegExp[]): RegExp {
  return new RegExp(String.raw(template, ...parts.map(({ source }) => `(?:${source})`)));
}

/** Returns a pattern that matches the first of the alternatives that fits. */
export function oneOf(...alternatives: readonly RegExp[]): RegExp {
  return new RegExp(alternatives.map(({ source }) => source).join('|'));
}

/** Returns the pattern with the flag that finds every match, and with any other flags. */
export function everywhere({ source }: RegExp, flags = ''): RegExp {
  return new RegExp(source, `g${flags}`);
}
