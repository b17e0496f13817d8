// The program that tests/linux_and_windows/shipping runs in each packaging. It has no top-level await, which CommonJS lacks.
import process from "node:process";
import { currentCommand, getServiceStatus, installService, restartService, waitForService } from "daemonry";

const actions = {
  status: async (name) => ({ status: await getServiceStatus(name), command: currentCommand(["status", name]) }),
  install: (spec) => installService(JSON.parse(spec)).then(() => "installed"),
  async abandonRestart(name) {
    restartService(name);
    await waitForService(name, "STOP_PENDING");
    process.exit(9);
  },
};

const [action, argument] = process.argv.slice(2);
actions[action](argument).then((result) => console.log(JSON.stringify(result)));
