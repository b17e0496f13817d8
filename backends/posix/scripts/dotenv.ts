// The part of a script that reads environment files, with the syntax of core/services/dotenv.ts.
//
// od turns the file into numbers, so that any awk can read UTF-16. awk prints nothing until the whole file has passed,
// and then only assignments in single quotes.
import { FAULTS, LARGEST_ENVIRONMENT_FILE, lineError, parseStatements } from "../../../core/services/dotenv.ts";
import { WITH_ENVIRONMENT_FILE } from "./account.ts";

const SHELL_NAMES =
  "^(_|BASH(PID|OPTS|_[A-Za-z0-9_]+)|COMP_WORDBREAKS|DIRSTACK|EPOCH(REALTIME|SECONDS)|E?UID|FUNCNAME|" +
  "GROUPS|HISTCMD|LINENO|OPTIND|PIPESTATUS|PPID|S?RANDOM|SECONDS|SHELLOPTS|SHLVL)$";

/** Whether dash, BusyBox or bash will not let a script export this variable with a value of its own. */
export const isShellOwned = (name: string): boolean => new RegExp(SHELL_NAMES).test(name) && name !== "BASH_ENV";

/** Such a variable can only be passed on a command line, which is no place for a secret. */
const SHELL_OWNED = "sets a variable that the shell keeps for itself; move it to environment";

export function checkEnvironmentFile(bytes: Uint8Array, path: string): void {
  const owned = parseStatements(bytes, path).find(({ variable }) => variable && isShellOwned(variable[0]));
  if (owned) throw lineError(path, owned.line, SHELL_OWNED);
}

const AWK = String.raw`
    function fail(at, reason) {
      printf "%s: line %d %s\n", ENVIRON["file"], at, reason >"/dev/stderr"
      exit 1
    }
    function unit() {
      i += 2
      return i > size ? -1 : little ? byte[i - 2] + 256 * byte[i - 1] : 256 * byte[i - 2] + byte[i - 1]
    }
    function utf16(  high, low) {
      high = unit()
      if (high < 55296 || high > 56319) return high
      low = unit()
      return low < 56320 || low > 57343 ? -1 : 65536 + (high - 55296) * 1024 + low - 56320
    }
    function utf8(  code, more, least) {
      code = byte[i++]
      if (code < 128) return code
      if (code < 192 || code > 244) return -1
      more = code < 224 ? 1 : code < 240 ? 2 : 3
      least = more == 1 ? 128 : more == 2 ? 2048 : 65536
      for (code %= more == 1 ? 32 : more == 2 ? 16 : 8; more--; code = code * 64 + byte[i++] - 128) {
        if (byte[i] < 128 || byte[i] > 191) return -1
      }
      return code < least ? -1 : code
    }
    function encode(code,  text, room) {
      if (code < 128) return sprintf("%c", code)
      for (room = 64; code >= room; room /= 2) {
        text = sprintf("%c", 128 + code % 64) text
        code = int(code / 64)
      }
      return sprintf("%c", 256 - 2 * room + code) text
    }
    function blanks(  from) {
      for (from = i; c[i] == " " || c[i] == "\t"; i++) continue
      return i > from
    }
    function word(  text) {
      for (text = ""; c[i] ~ /^[A-Za-z_]$/ || (text != "" && c[i] ~ /^[0-9]$/); i++) text = text c[i]
      return text
    }
    function put(text) { out[++written] = text == quote ? quote "\\" quote quote : text }
    function quoted(  first, mark) {
      mark = c[first = i]
      for (i++; c[i] != mark; i++) {
        if (i >= n) fail(lineOf[first], "${FAULTS.unclosed}")
        if (mark == quote || c[i] != "\\" || !index("nr\"\\$\140\n", c[i + 1])) put(c[i])
        else if (c[++i] != "\n") put(c[i] == "n" ? "\n" : c[i] == "r" ? "\r" : c[i])
      }
      i++
      blanks()
      if (c[i] != "#" && c[i] != "\n") fail(lineOf[i], "${FAULTS.trailing}")
    }
    function plain(  end, from) {
      for (end = from = i; c[i] != "\n" && !(c[i] == "#" && c[i - 1] ~ /^[ \t]$/); i++) if (c[i] !~ /^[ \t]$/) end = i + 1
      while (from < end) put(c[from++])
    }
    { for (field = 1; field <= NF; field++) byte[size++] = $field + 0 }
    END {
      if (size > ${LARGEST_ENVIRONMENT_FILE}) {
        printf "%s: the environment file is larger than 1 MiB\n", ENVIRON["file"] >"/dev/stderr"
        exit 1
      }
      quote = "\047"
      little = size > 1 && (byte[1] == 0 || (byte[0] == 255 && byte[1] == 254))
      wide = little || (size > 1 && (byte[0] == 0 || (byte[0] == 254 && byte[1] == 255)))
      for (i = n = last = 0; i < size; last = code) {
        code = wide ? utf16() : utf8()
        if (code < 0 || (code >= 55296 && code <= 57343) || code > 1114111) fail(breaks + 1, "is not UTF-8 or UTF-16 text")
        if ((code == 65279 && n == 0) || (code == 10 && last == 13)) continue
        if ((code < 32 && code != 9 && code != 10 && code != 13) || code == 127) fail(breaks + 1, "${FAULTS.control}")
        c[++n] = encode(code == 13 ? 10 : code)
        lineOf[n] = breaks + 1
        if (c[n] == "\n") breaks++
      }
      c[++n] = "\n"
      lineOf[n] = breaks + 1
      for (i = 1; i <= n; i++) {
        blanks()
        name = word()
        if (blanks() && name == "export" && c[i] != "=") {
          if ((name = word()) == "") name = "export"
          blanks()
        }
        if (name == "" ? !index("#;\n", c[i]) : c[i] != "=") fail(lineOf[i], "${FAULTS.syntax}")
        if (name ~ /${SHELL_NAMES}/ && name != "BASH_ENV") fail(lineOf[i], "${SHELL_OWNED}")
        if (name != "") {
          out[++written] = "export " name "=" quote
          i++
          blanks()
          if (c[i] == quote || c[i] == "\"") quoted()
          else plain()
          out[++written] = quote "\n"
        }
        while (c[i] != "\n") i++
      }
      for (i = 1; i <= written; i++) printf "%s", out[i]
    }
  `;

/** The function `read_environment`, which turns its input into assignments. `$1` names the file in an error. */
export const READ_ENVIRONMENT = `# shellcheck disable=SC2016
read_environment() {
  od -An -v -tu1 -N ${LARGEST_ENVIRONMENT_FILE + 1} | LC_ALL=C file=$1 awk '${AWK}'
}`;

/**
 * The function `load_environment`, which prints commands for the service's last shell. They export the variables of
 * the file `$1`, or else say what is wrong with it and exit.
 */
export const LOAD_ENVIRONMENT = `${READ_ENVIRONMENT}

${WITH_ENVIRONMENT_FILE}

# shellcheck disable=SC2016
load_environment() {
  if variables=$(with_environment_file "$1" read_environment "$1" 2>&1); then
    printf '%s\\n' "$variables"
  else
    printf '%s\\n' 'IFS= read -r fault <<"END"' "$variables" END 'printf "%s\\n" "$fault" >&2; exit 6'
  fi
}`;
