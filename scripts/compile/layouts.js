// Describes how the inputs and results of the module's functions lie in memory, for src/runtime/compiled/copy.ts.

const TYPED_ARRAYS = { f64: 'Float64Array', f32: 'Float32Array', i32: 'Int32Array', u8: 'Uint8Array' };
const SCALARS = { f64: 'real', i32: 'int', bool: 'boolean', void: 'void' };

/** Returns the signatures of the functions that cross to or from JavaScript, as indices into a list of layouts. */
export function describeFunctions(program, entry) {
  const layouts = [];
  const known = new Map();

  function describeClass(type, instance) {
    const { id, typeArguments, prototype } = instance;
    if (prototype.name === 'TypedValues') return { kind: 'typed', type: TYPED_ARRAYS[typeArguments[0].toString()] };
    if (prototype === program.arrayPrototype) return { kind: 'list', id, item: layoutOf(typeArguments[0]) };
    if (prototype === program.staticArrayPrototype) return { kind: 'tuple', id, item: layoutOf(typeArguments[0]) };
    const kind = { Access: 'access', Opaque: 'opaque', String: 'string' }[prototype.name];
    if (kind) return { kind, id };
    if (prototype.internalName.startsWith('~lib')) throw new Error(`A ${type.toString()} cannot be copied.`);
    const fields = [...instance.members.values()]
      .map((member) => member.instance)
      .filter((field) => field?.isField)
      .map((field) => ({ name: field.name, offset: field.memoryOffset, layout: layoutOf(field.type) }));
    return { kind: 'record', id, bytes: instance.nextMemoryOffset, fields };
  }

  function layoutOf(type) {
    const instance = type.getClass();
    const key = instance ?? type.toString();
    if (known.has(key)) return known.get(key);
    if (!instance && !SCALARS[key]) throw new Error(`A ${key} cannot be copied.`);
    const index = layouts.push(undefined) - 1;
    known.set(key, index);
    layouts[index] = instance ? describeClass(type, instance) : { kind: SCALARS[key] };
    return index;
  }

  const signatureOf = ({ instances }) => {
    const { parameterTypes, returnType } = [...instances.values()][0].signature;
    return { inputs: parameterTypes.map(layoutOf), result: layoutOf(returnType) };
  };
  const functions = {};
  for (const [name, element] of program.filesByName.get(entry).exports)
    if (/^(run|call)_/.test(name)) functions[name] = signatureOf(element);
  const inJavaScript = {};
  for (const file of program.filesByName.values())
    for (const element of file.exports?.values() ?? []) {
      const [module, name] = element.declaration.decorators?.[0]?.args ?? [];
      if (module?.value === 'javascript' && element.instances) inJavaScript[name.value] = signatureOf(element);
    }
  return { layouts, functions, inJavaScript };
}
