// The class is with the Windows backend, which encrypts it in memory and makes one from what a user types.
export { Secret } from "../backends/windows/base/secret.ts";
