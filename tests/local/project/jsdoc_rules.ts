// Every public function and method documents its parameters, its result and its errors.
import ts from "typescript";

const ERROR_CODE =
  /`(NOT_FOUND|ALREADY_EXISTS|ACCESS_DENIED|INVALID_STATE|FAILED|TIMEOUT|UNSUPPORTED|UNAVAILABLE|OS_ERROR)`/;

/** These need no `@throws`. */
const NEVER_THROW = [
  "createGuid",
  "getCurrentProcessId",
  "getVersionInfo",
  "isLuid",
  "isSid",
  "Handle.close",
  "Handle.[Symbol.dispose]",
  "Secret.toString",
  "Secret.toJSON",
  'Secret.[Symbol.for("nodejs.util.inspect.custom")]',
  "SystemError.constructor",
];

const isPublic = (node) =>
  !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private || node.name && ts.isPrivateIdentifier(node.name));

/** The declarations of the functions, methods and constructors that some entries export, by name. */
export function publicFunctions(program, entries) {
  const checker = program.getTypeChecker();
  const exported = entries
    .flatMap((file) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))))
    .map((symbol) => symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  return new Map(exported.flatMap(({ name, valueDeclaration: node }) => {
    if (node && ts.isFunctionDeclaration(node)) return [[name, node]];
    if (!node || !ts.isClassDeclaration(node)) return [];
    return node.members.filter((member) => ts.isMethodDeclaration(member) || ts.isConstructorDeclaration(member))
      .filter(isPublic).map((member) => [`${name}.${member.name?.getText() ?? "constructor"}`, member]);
  }));
}

/** What is missing from a function's JSDoc, or wrong in it. */
export function jsdocProblems(name, node) {
  const textOf = (tag) => ts.getTextOfJSDocComment(tag.comment) ?? "";
  const tags = (kind) => ts.getJSDocTags(node).filter((tag) => tag.tagName.text === kind && textOf(tag));
  const namesIn = (items) => items.map((item) => item.name.getText()).join(", ");
  const hasResult = node.type && node.type.kind !== ts.SyntaxKind.VoidKeyword;
  const lacksCode = (tag) => /SystemError/.test(tag.typeExpression?.getText()) && !ERROR_CODE.test(textOf(tag));
  return [
    namesIn(tags("param")) !== namesIn(node.parameters) && `needs a @param for each of (${namesIn(node.parameters)})`,
    hasResult && tags("returns").length === 0 && "needs a @returns",
    !NEVER_THROW.includes(name) && tags("throws").length === 0 && "needs a @throws",
    tags("throws").some(lacksCode) && "has a @throws {SystemError} that names no error code",
  ].filter(Boolean).map((problem) => `${name} ${problem}`);
}
