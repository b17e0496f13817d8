// The programs and libraries in a process's `maps` file.
import { formatAddress, type ProcessModule } from "../../../core/processes/threads_and_modules.ts";
import { withoutDeletedMark } from "./files.ts";

const FILE_MAPPING = /^([\da-f]{1,16})-([\da-f]{1,16}) ..(.). ([\da-f]+) \S+ \d+ +(\/[^\n]*)/gm;

/**
 * A gap larger than this is not between segments of one image. It means that the file has been mapped a second time.
 */
const MAX_SEGMENT_GAP = 1n << 28n;

interface Image {
  file: string;
  start: bigint;
  end: bigint;
  executable: boolean;
}

/** An image is a run of mappings of one file that begins at the file's start and has code in it. */
export function parseModules(maps: string): ProcessModule[] {
  const images: Image[] = [];
  for (const [, from, to, execute, offset, file = ""] of maps.matchAll(FILE_MAPPING)) {
    const start = BigInt(`0x${from}`);
    const end = BigInt(`0x${to}`);
    const executable = execute === "x";
    const last = images.at(-1);
    if (last?.file === file && start - last.end < MAX_SEGMENT_GAP) {
      last.end = end;
      last.executable ||= executable;
    } else if (Number(`0x${offset}`) === 0) {
      images.push({ file, start, end, executable });
    }
  }
  return images.filter(({ executable }) => executable).map(({ file, start, end }) => {
    const path = withoutDeletedMark(file).replaceAll("\\012", "\n");
    const name = path.slice(path.lastIndexOf("/") + 1);
    return { name, path, base: formatAddress(start), size: Number(end - start), entryPoint: undefined };
  });
}
