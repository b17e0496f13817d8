// From <systemd/sd-bus.h>.
import { library } from "../library.ts";
import { struct } from "../struct.ts";

// A result below zero is a negated errno. The variadic functions are left out, as Bun cannot call them.
export const sdBus = library("libsystemd.so.0", {
  sd_bus_new: { parameters: ["buffer"], result: "i32" },
  sd_bus_open_system: { parameters: ["buffer"], result: "i32" },
  sd_bus_set_address: { parameters: ["pointer", "utf8"], result: "i32" },
  sd_bus_set_bus_client: { parameters: ["pointer", "bool"], result: "i32" },
  sd_bus_start: { parameters: ["pointer"], result: "i32" },
  sd_bus_close: { parameters: ["pointer"], result: "void" },
  sd_bus_unref: { parameters: ["pointer"], result: "pointer" },
  sd_bus_get_fd: { parameters: ["pointer"], result: "i32" },
  sd_bus_get_events: { parameters: ["pointer"], result: "i32" },
  sd_bus_send: { parameters: ["pointer", "pointer", "buffer"], result: "i32" },
  sd_bus_process: { parameters: ["pointer", "buffer"], result: "i32" },
  sd_bus_wait: { parameters: ["pointer", "u64"], result: "i32" },

  sd_bus_message_new_method_call: {
    parameters: ["pointer", "buffer", "buffer", "buffer", "buffer", "buffer"],
    result: "i32",
  },
  sd_bus_message_append_basic: { parameters: ["pointer", "u8", "buffer"], result: "i32" },
  sd_bus_message_open_container: { parameters: ["pointer", "u8", "utf8"], result: "i32" },
  sd_bus_message_close_container: { parameters: ["pointer"], result: "i32" },
  sd_bus_message_unref: { parameters: ["pointer"], result: "pointer" },

  sd_bus_message_get_reply_cookie: { parameters: ["pointer", "buffer"], result: "i32" },
  sd_bus_message_get_error: { parameters: ["pointer"], result: "pointer" },
  sd_bus_message_get_destination: { parameters: ["pointer"], result: "utf8" },
  sd_bus_message_get_member: { parameters: ["pointer"], result: "utf8" },
  sd_bus_message_get_path: { parameters: ["pointer"], result: "utf8" },
  sd_bus_message_get_signature: { parameters: ["pointer", "bool"], result: "utf8" },
  sd_bus_message_read_basic: { parameters: ["pointer", "u8", "buffer"], result: "i32" },
  sd_bus_message_peek_type: { parameters: ["pointer", "buffer", "buffer"], result: "i32" },
  sd_bus_message_enter_container: { parameters: ["pointer", "u8", "buffer"], result: "i32" },
  sd_bus_message_exit_container: { parameters: ["pointer"], result: "i32" },
});

export const sd_bus_error = struct({ name: "utf8", message: "utf8", _need_free: "i32" });
