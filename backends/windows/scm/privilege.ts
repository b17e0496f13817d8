import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { useOnce } from "../handle.ts";
import { adjustPrivileges } from "../security/privileges.ts";
import { tokenOfProcess } from "../security/tokens.ts";

/** The SCM takes a reboot as a failure action only from a caller who has enabled the privilege to shut down. */
export async function withShutdownPrivilege(needed: boolean, work: () => Promise<void>): Promise<void> {
  if (!needed) return await work();
  await useOnce(tokenOfProcess(ACCESS_RIGHTS.TOKEN_ADJUST_PRIVILEGES | ACCESS_RIGHTS.TOKEN_QUERY), async (token) => {
    const enabled = adjustPrivileges(token, ["SeShutdownPrivilege"], true);
    await work().finally(() => adjustPrivileges(token, enabled, false));
  });
}
