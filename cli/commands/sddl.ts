import type { ObjectKind } from "../../acl.ts";
import type { Command } from "../input/command.ts";
import { UsageError } from "../output/failure.ts";
import { readText } from "../input/text_file.ts";

export const sddl: Command = {
  summary: "Explain a Windows security descriptor",
  usage: "SDDL",
  operands: [1, 1],
  flags: {
    kind: { value: "KIND", help: "What it protects: service (the default), file, registry, process, ..." },
    "domain-sid": { value: "SID", help: "The domain that aliases such as DA belong to" },
  },
  examples: ['sddl "O:SYD:(A;;RPWP;;;BU)"', 'sddl --kind file "D:P(A;OICI;FA;;;BA)"', "sddl - < descriptor.txt"],

  async run({ operands: [operand = ""], text, has, options, terminal }) {
    const { describeSecurityDescriptor, parseSddl } = await import("../../acl.ts");
    const source = operand === "-" ? await readText("-", "standard input", terminal, options.signal) : operand;
    if (source.trim() === "") throw new UsageError("The descriptor is empty");
    const descriptor = parseSddl(source.trim(), { domainSid: text("domain-sid") });
    const kind = (text("kind") ?? "service") as ObjectKind;
    const description = describeSecurityDescriptor(descriptor, { kind });
    if (has("json")) terminal.json(descriptor);
    else terminal.print([`Kind: ${kind}${has("kind") ? "" : " (--kind chooses another)"}`, ...description.split("\n")]);
    return 0;
  },
};
