// The parsers of what people type. fuzz.test.ts says what a row holds.
import { Buffer } from "node:buffer";
import { parseArguments } from "../../../cli/input/arguments.ts";
import { flagsOf } from "../../../cli/input/command.ts";
import { COMMANDS } from "../../../cli/commands/mod.ts";
import { variable } from "../../../cli/input/spec_flags.ts";
import { locate, UsageError } from "../../../cli/output/failure.ts";
import { parseJson } from "../../../cli/input/json.ts";
import { parseSpecFile } from "../../../cli/input/spec_file.ts";
import { didYouMean } from "../../../core/spelling.ts";
import { decodeText } from "../../../cli/input/text_file.ts";
import { textWidth, truncate } from "../../../cli/output/text_width.ts";
import { count, duration, moment, oneOf } from "../../../cli/input/values.ts";
import { parseDotenv } from "../../../core/services/dotenv.ts";
import { checkHost } from "../../../core/check.ts";
import { matchesDebugSection } from "../../../ffi/debug.ts";
import { globMatcher } from "../../../core/glob.ts";

const JSON_TEXT = {
  samples: [
    '{"name":"a","command":["/b","c"],"environment":{"D":"\\u00e9"},"restart":{"on":"always","delay":5}}',
    '[{"name":"a","command":["b"],"dependencies":["c"]},\n{"name":"c","command":["d"],"hosted":true}]',
    '{"name":"a","command":["b"],"systemd":{"directives":{"Unit":{"After":["c"]}}},"windows":{"interactive":true}}',
  ],
  pieces: [...'{}[]":,\\a', "null", "\\ud800", '"password":{"reveal":1},', '"__proto__":{},', '"a",'],
};

export const INPUT_GRAMMARS = {
  "a command's arguments": {
    samples: ["web --env A=1 --env=B=2 --timeout 5s --start -- a -b", "-fn 5 --since=1h web -h"],
    pieces: [..."=fnh", " -", " --", " -- ", " --env=a", " --timeout", " --json"],
    parse: (text) =>
      parseArguments(text.split(" "), { ...flagsOf(COMMANDS.get("install")), ...flagsOf(COMMANDS.get("logs")) }),
    gives: ({ operands }, text) => operands.every((operand) => text.includes(operand)),
    refuses: [UsageError],
  },
  "an environment file": {
    samples: ['export A="b\\n\nc" # d\r\nE = f g\n', "# a\nB='c'\n"],
    pieces: [..."\"'\\#=A \n", "export ", "A=", " #"],
    parse: (text) => parseDotenv(Buffer.from(text), ".env"),
    refuses: ["INVALID_STATE"],
  },
  "a duration": {
    samples: ["500ms", "1.5h", "30"],
    pieces: [..."smhd1"],
    parse: (text) => duration(text, "--timeout"),
    gives: (milliseconds) => Number.isInteger(milliseconds) && milliseconds >= 0,
    refuses: [UsageError],
  },
  "a time": {
    samples: ["2025-01-31 14:00", "2025-01-31T14:00:05.5+01:00", "0001-01-01", "10m"],
    pieces: [..."T:Z+d13"],
    parse: (text) => moment(text, "--since"),
    refuses: [UsageError],
  },
  "a count": {
    samples: ["10"],
    pieces: [..."1e+"],
    parse: (text) => count(text, "--lines"),
    gives: (number) => number >= 0,
    refuses: [UsageError],
  },
  "a choice": {
    samples: ["Always"],
    pieces: ["always", "İ"],
    parse: (text) => oneOf("always")(text, "--restart"),
    gives: (choice) => choice === "always",
    refuses: [/^--restart must be one of/],
  },
  "an --env value": {
    samples: ["A=b=c"],
    pieces: ["=", "A"],
    parse: variable,
    gives: ([name, value], text) => name && `${name}=${value}` === text,
    refuses: [UsageError],
  },
  "a mistyped name": {
    samples: ["stauts"],
    pieces: [..."sta"],
    parse: (text) => didYouMean(text, ["status", "start"]),
    gives: (advice) => /^( Did you mean "sta(tus|rt)"\?)?$/.test(advice),
  },
  "a message that names options": {
    samples: ['options.state[1] is bad; pass dependents: true, or use scope: "user"'],
    pieces: [..."[]$&", "options.host"],
    parse: (text) => locate("a.json", new TypeError(text)),
    gives: (error) => error instanceof UsageError,
  },
  "JSON": { ...JSON_TEXT, parse: (text) => typeof parseJson(text), refuses: [/^line \d+, column \d+: /] },
  "a spec file": {
    ...JSON_TEXT,
    parse: (text) => parseSpecFile(text, "a.json"),
    gives: (entries) => entries.every(({ spec }) => spec.name && spec.command[0]),
    refuses: [/^a\.json: (line \d|spec|it is empty|the name|the dependencies)/],
  },
  "a text file's bytes": {
    samples: ["\xef\xbb\xbf{\xc3\xa9}", "\xff\xfe{\0}\0", "\0{\xd8\x3d\xde\0"],
    pieces: [..."\xff\xfe\xd8\xdc\xc3a"],
    parse: (text) => decodeText(Buffer.from(text, "latin1"), "a.json"),
    gives: (text) => !/^\ufeff|\0|\p{Surrogate}/u.test(text),
    refuses: [UsageError],
  },
  "text to measure": {
    samples: ["日本 e\u0301 👩\u200d💻 🇫🇷"],
    pieces: [..."a日\u0301\u200d\ufe0f🇫"],
    parse: (text) => textWidth(truncate(text, 5)),
    gives: (width) => width <= 5,
  },
  "a glob": {
    samples: ["a*[!b-d]?[]]", "[^a][[]"],
    pieces: [..."*?[]!^a", "*a"],
    parse: (text) => globMatcher(text.slice(0, 1024), true)(text.slice(0, 1024)),
    gives: (matches, text) => matches || text.includes("["),
  },
  "a host": {
    samples: ["web1", "\\\\web1", "CORP\\a@web1:22", "[::1]:22"],
    pieces: [..."\\@:[]/%a"],
    parse: (text) => checkHost(text, "host"),
    gives: (host) => !/^-|[\s/]|\\[^@]*\\[^@]*\\/.test(host),
    refuses: [/^host must/],
  },
  "a section of NODE_DEBUG": {
    samples: ["daemonry", "DAEM*"],
    pieces: [..."*dy(", "*a"],
    parse: matchesDebugSection,
    gives: (named, text) => named === globMatcher(text, true)("daemonry"),
  },
};
