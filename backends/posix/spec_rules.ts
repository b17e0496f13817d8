// What a spec must keep to on every Linux manager, beyond the portable checks.
import { SystemError } from "../../core/errors.ts";
import type { ServiceSpec } from "../../core/services/spec.ts";
import { quote } from "../../core/text.ts";

/** Checks what is new in `spec`. What the service already has is its own affair. */
export function checkLinuxSpec(spec: ServiceSpec, current: ServiceSpec | undefined): void {
  const { account, environment = {}, stopSignal, reloadSignal } = spec;
  if ([stopSignal, reloadSignal].includes("SIGBREAK")) {
    throw new SystemError("UNSUPPORTED", "only Windows has SIGBREAK");
  }
  if (account !== undefined && account !== current?.account && !/^\w[\w.@-]*$/.test(account)) {
    throw new TypeError(`account must be a user name or a number, not ${quote(account)}`);
  }
  if (spec.createAccount && !/^[a-z_][\w.-]{0,31}$/i.test(account ?? "")) {
    throw new TypeError(
      `createAccount cannot make ${
        quote(account)
      }: set account to at most 32 letters, digits and _ . -, beginning with a letter`,
    );
  }
  const odd = Object.keys(environment).find((variable) => !/^[A-Za-z_]\w*$/.test(variable));
  if (odd !== undefined) {
    throw new TypeError(
      `environment cannot have the name ${quote(odd)}: a manager on Linux or macOS takes letters, digits and _`,
    );
  }
}
