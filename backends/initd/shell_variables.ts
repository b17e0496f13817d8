// Works out a shell script's simple variables by reading it, without running it.

/** A shell word: quoted and unquoted parts, up to a blank or an operator. */
export const WORD = String.raw`(?:\$\([^)\n]*\)|\x60[^\x60\n]*\x60|"[^"\n]*"|'[^'\n]*'|\\.|[^\s;&|<>()"'\x60\\])+`;

/** `NAME=word` at the start of a command, or `: ${NAME:=word}`. */
const ASSIGNMENT = new RegExp(
  String.raw`(?:^|[;&|]|\b(?:then|else|export|local|readonly)[ \t])[ \t]*([A-Za-z_]\w*)=(${WORD})?` +
    String.raw`|^[ \t]*:[ \t]+"?(\$\{([A-Za-z_]\w*):?=[^\n]*\})`,
  "g",
);

const OWN_NAME = /\$\(basename "?\$0"?\)|`basename "?\$0"?`|\$\{0##\*\/\}/g;
const PARAMETER = /\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)(?::?[-=]([^{}]*))?\})/g;
/** Longer than any path or description. It stops `A=$A$A` from growing without end. */
const LONGEST_VALUE = 4096;

export class ShellVariables {
  readonly #values = new Map<string, string>();

  /** `name` is the script's own. */
  constructor(name: string) {
    for (const variable of ["RC_SVCNAME", "SVCNAME"]) this.#values.set(variable, name);
  }

  get(variable: string): string | undefined {
    return this.#values.get(variable);
  }

  /** A word's value, or undefined if only running the script could tell. */
  expand(word: string): string | undefined {
    let known = true;
    let added = 0;
    const substitute = (text: string): string => {
      let rest = text.replace(OWN_NAME, "${RC_SVCNAME}");
      // Inner defaults first. What is put in is masked, so that it is not taken for syntax.
      for (let depth = 0; depth < 3; depth++) {
        rest = rest.replace(PARAMETER, (_, bare, braced, fallback) => {
          const value = this.#values.get(bare ?? braced) || fallback;
          if (value !== fallback) added += value.length;
          known &&= value !== undefined && added <= LONGEST_VALUE;
          if (!known) return "";
          return value === fallback ? value : value.replaceAll("$", "\0").replaceAll("`", "\x01");
        });
      }
      known &&= !/[$`]/.test(rest);
      return rest.replaceAll("\0", "$").replaceAll("\x01", "`");
    };
    const value = word.replace(
      /'([^']*)'|"([^"]*)"|\\(.)|((?:\$\([^)]*\)|[^'"\\])+)/g,
      (_, single, double, escaped, plain) => single ?? escaped ?? substitute(double ?? plain),
    );
    return known && value.length <= LONGEST_VALUE ? value : undefined;
  }

  /** Takes in a line's assignments and returns them. One that cannot be worked out leaves the old value in place. */
  assign(line: string): { variable: string; value: string | undefined }[] {
    return Array.from(line.matchAll(ASSIGNMENT), ([, assigned, word, defaulting, defaulted]) => {
      const variable = assigned ?? defaulted ?? "";
      const value = this.expand(defaulting?.replaceAll('"', "") ?? word ?? "");
      if (value !== undefined) this.#values.set(variable, value);
      return { variable, value };
    });
  }
}
