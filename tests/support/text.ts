import fc from "fast-check";

const PIECES = [
  ..."\"'\\$%`;#=@:-{}()*~ \t\r\n\x01\x1b\x7f\x85aé😀\u2028\ufeff“",
  "$A",
  "${A}",
  "%n",
  "\\x41",
  "\\\n",
];

/** Text made of what means something to a shell or to systemd. */
export const awkwardText = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 8 });

/** Text that means something to a shell, a unit file or a Windows command line. */
export const AWKWARD = [
  "",
  "two words",
  " padded ",
  `it's "quoted"`,
  "$HOME ${HOME} $$ $(id) `id`",
  "%n %% %PATH% 100%",
  "back\\slash\\",
  '\\"',
  ";",
  "a;b&c|d>e<f #g ~ * ?",
  "line\nbreak\r\ttab\x1b",
  "-é€😀“”",
  "\n### END INIT INFO\n[Service]\nExecStartPre=/bin/false",
];
