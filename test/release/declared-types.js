// Flattens an entry point's declarations into paths, each with the types that may stand there.
// In a path, `[]` is a list's item, `{}` a record's value, `(0)` a parameter, `()` a result and `.then` a promise's value.
import { API, ModuleKind, SignatureKind, SymbolFlags, TypeFlags } from 'typescript/sync';

const OPTIONS = { strict: true, module: ModuleKind.NodeNext, skipLibCheck: true };

/** A class or an interface of Node or of a library is known by its name. */
function foreignName(type) {
  const symbol = type.getSymbol();
  const isNamed = symbol && symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface);
  return isNamed && symbol.declarations[0].path.includes('/node_modules/') ? symbol.name : undefined;
}

/** What a class inherits from Error is not hexcut's to keep. */
const isOwnKey = ({ name, declarations }) =>
  !/^(__@|#|prototype$)/.test(name) && !/\/node_modules\/@?types/.test(declarations[0]?.path ?? '');

/** `follows(path, isExported)` says whether to look within an object. It is told if the object's type is exported by name. */
function flatten(checker, exported, follows) {
  const [found, named] = [{}, new Set(exported.map(([, type]) => type.id))];
  function visit(path, type, isTop = false) {
    const note = (word) => void (found[path] = [...new Set([...(found[path] ?? []), word])]);
    if (type.flags & TypeFlags.Union) return type.getTypes().forEach((member) => visit(path, member, isTop));
    if (type.flags & TypeFlags.TypeParameter) return note('generic');
    if (!(type.flags & (TypeFlags.Object | TypeFlags.Intersection))) return note(checker.typeToString(type));
    if (checker.isArrayType(type) || checker.isTupleType(type)) {
      note('array');
      return checker.getTypeArguments(type).forEach((item) => visit(`${path}[]`, item));
    }
    const foreign = foreignName(type);
    if (foreign === 'Promise') visit(`${path}.then`, checker.getTypeArguments(type)[0]);
    if (foreign) return note(foreign);
    const calls = [SignatureKind.Call, SignatureKind.Construct].flatMap((kind) =>
      checker.getSignaturesOfType(type, kind),
    );
    note(calls.length > 0 ? 'function' : 'object');
    if (!follows(path, !isTop && named.has(type.id))) return;
    for (const call of calls) {
      call.getParameters().forEach((parameter, at) => visit(`${path}(${at})`, checker.getTypeOfSymbol(parameter)));
      visit(`${path}()`, checker.getReturnTypeOfSignature(call));
    }
    for (const key of checker.getPropertiesOfType(type).filter(isOwnKey))
      visit(`${path}.${key.name}`, checker.getTypeOfSymbol(key));
    for (const { valueType } of checker.getIndexInfosOfType(type)) visit(`${path}{}`, valueType);
  }
  for (const [name, type] of exported) visit(name, type, true);
  return found;
}

/** A value's path starts with `typeof`, since a class is both a value and a type. */
function exportsOf(checker, module) {
  return checker.getExportsOfModule(module).flatMap((alias) => {
    const symbol = alias.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
    return [
      ...(symbol.flags & SymbolFlags.Type ? [[alias.name, checker.getDeclaredTypeOfSymbol(symbol)]] : []),
      ...(symbol.flags & SymbolFlags.Value ? [[`typeof ${alias.name}`, checker.getTypeOfSymbol(symbol)]] : []),
    ];
  });
}

/** `files` gives each entry point's declarations. `follows` takes the entry point first. */
export function declaredTypes(files, follows) {
  const api = new API();
  try {
    const rootFiles = Object.values(files);
    const [{ program, checker }] = api
      .createSnapshot({ createPrograms: [{ rootFiles, compilerOptions: OPTIONS }] })
      .getProjects();
    return Object.fromEntries(
      Object.entries(files).map(([entry, file]) => {
        const exported = exportsOf(checker, checker.getSymbolAtLocation(program.getSourceFile(file)));
        return [entry, flatten(checker, exported, (...place) => follows(entry, ...place))];
      }),
    );
  } finally {
    api.close();
  }
}
