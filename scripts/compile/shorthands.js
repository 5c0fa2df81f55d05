// Writes out the few forms of TypeScript that AssemblyScript lacks, or gives another meaning. Every line keeps its
// number, so the compiler's messages point into the source. docs/methods/compiled-kernels.md lists the forms.
import { childrenOf } from './sources.js';

const TYPES = {
  Float64Array: 'TypedValues<f64, f64>',
  Float32Array: 'TypedValues<f32, f64>',
  Int32Array: 'TypedValues<i32, i32>',
  Uint8Array: 'TypedValues<u8, i32>',
  Reader: 'Access',
  Writer: 'Access',
  World: 'Access',
};
const GENERIC_TYPES = { ArrayLike: TYPES.Float64Array, Opaque: 'Opaque' };
const EXACT_MATHS = ['sqrt', 'floor', 'ceil', 'trunc'];
const HOST_MATHS = ['pow', 'cbrt', 'exp', 'log', 'log2', 'sin', 'cos', 'tan', 'tanh', 'asin', 'acos', 'atan2'];

const linesIn = (text) => text.split('\n').length;
const isUndefined = (node) => node.name === 'undefined';
const hasSideEffect = (node) => /Update|Assignment/.test(node.type) || childrenOf(node).some(hasSideEffect);

/** This class rewrites one file. `tableOf` gives the table that a name stands for there, if any. */
export class Shorthands {
  /** These classes stand for the file's types that have no name. */
  unnamedTypes = new Map();
  #temporaries = 0;
  #statements = new Set();

  constructor(file, tableOf) {
    this.file = file;
    this.tableOf = tableOf;
  }

  source({ start, end }) {
    return this.file.text.slice(start, end);
  }

  refuse(node, reason) {
    throw new Error(`${this.file.path}:${linesIn(this.file.text.slice(0, node.start))}: ${reason}`);
  }

  text(node) {
    const text = this[node.type]?.(node) ?? this.copy(node);
    return text + '\n'.repeat(Math.max(0, linesIn(this.source(node)) - linesIn(text)));
  }

  copy(node) {
    let text = '';
    let at = node.start;
    for (const child of childrenOf(node)) {
      if (child.start < at) continue;
      text += this.file.text.slice(at, child.start) + this.text(child);
      at = child.end;
    }
    return text + this.file.text.slice(at, node.end);
  }

  typeOf(annotation, isOptional = false) {
    const type = this.text(annotation.typeAnnotation).replaceAll('\n', ' ');
    if (isOptional && type === 'int') this.refuse(annotation, 'An int cannot be optional.');
    return isOptional && !/^(number|boolean)$/.test(type) ? `${type} | null` : type;
  }

  /** AssemblyScript infers the types of local variables only. */
  typeOfValue(value) {
    if (value.type === 'NewExpression') return this.text(value.callee);
    if (value.type === 'UnaryExpression') return this.typeOfValue(value.argument);
    if (typeof value.value === 'boolean') return 'bool';
    if (typeof value.value === 'number') return /^(\d+|0x\w+)$/.test(value.raw) ? 'i32' : 'f64';
    return value.name === 'Infinity' ? 'f64' : this.refuse(value, 'This value needs a type.');
  }

  /** Returns the declarators that take a pattern's names from a value. */
  unpack(pattern, value) {
    if (pattern.type === 'Identifier') return [`${pattern.name} = ${value}`];
    if (pattern.type === 'AssignmentPattern') {
      if (pattern.right.value === false) return this.unpack(pattern.left, value);
      return this.unpack(pattern.left, this.orElse(value, this.text(pattern.right)));
    }
    const isPlain = /^[\w$]+$/.test(value) && !new RegExp(`\\b${value}\\b`).test(this.source(pattern).split('}:')[0]);
    const whole = isPlain ? value : `$${this.#temporaries++}`;
    const parts =
      pattern.type === 'ArrayPattern'
        ? pattern.elements.flatMap((part, index) => (part ? this.unpack(part, `${whole}[${index}]`) : []))
        : pattern.properties.flatMap((part) => this.unpack(part.value, `${whole}.${part.key.name}`));
    return isPlain ? parts : [`${whole} = ${value}`, ...parts];
  }

  orElse(value, fallback) {
    return `(!isUndefined(${value}) ? nonNull(${value}) : ${fallback})`;
  }

  /** Returns a function's text from its type parameters on. `types` are for parameters that have none. */
  callable(node, types = [], returnType = '') {
    const unpacked = [];
    const params = node.params.map((whole, index) => {
      const param = whole.parameter ?? whole;
      const target = param.left ?? param;
      const name = target.name ?? `$${this.#temporaries++}`;
      if (!target.name) unpacked.push(`const ${this.unpack(target, name).join(', ')};`);
      const given = target.typeAnnotation ? this.typeOf(target.typeAnnotation, target.optional) : types[index];
      const type = given ?? (param.right && this.typeOfValue(param.right));
      const fallback = param.right ? this.text(param.right) : target.optional && this.absent(type);
      const modifiers = whole.parameter ? `${whole.accessibility ?? 'public'} ` : '';
      return `${modifiers}${name}${type ? `: ${type}` : ''}${fallback ? ` = ${fallback}` : ''}`;
    });
    const generics = node.typeParameters ? this.text(node.typeParameters) : '';
    const result = node.returnType ? this.typeOf(node.returnType) : returnType;
    const head = `${generics}(${params.join(', ').replaceAll('\n', ' ')})${result && `: ${result}`}`;
    if (!node.body) return { head, body: ';' };
    const gap = '\n'.repeat(linesIn(this.file.text.slice(node.start, node.body.start)) - 1);
    const inner = node.expression
      ? `${result === 'void' ? '' : 'return '}${this.text(node.body)}; }`
      : this.text(node.body).slice(1);
    return { head, body: ` {${unpacked.join(' ')}${gap}${inner}` };
  }

  absent(type) {
    return type === 'number' ? 'NaN' : type === 'boolean' ? 'false' : 'null';
  }

  named(name, node, types, returnType) {
    const { head, body } = this.callable(node, types, returnType);
    return `function ${name}${head}${body}`;
  }

  FunctionDeclaration(node) {
    return this.named(node.id.name, node);
  }

  FunctionExpression(node) {
    const { head, body } = this.callable(node);
    return head + body;
  }

  ArrowFunctionExpression(node) {
    const { head, body } = this.callable(node);
    return node.expression && node.params.every(({ name }) => name)
      ? `${head} => ${this.text(node.body)}`
      : `${head} =>${body}`;
  }

  VariableDeclarator({ id, init }) {
    return id.name || !init ? undefined : this.unpack(id, this.text(init)).join(', ');
  }

  ForOfStatement({ left, right, body }) {
    const list = `$${this.#temporaries++}`;
    const index = `${list}at`;
    const item = this.unpack(left.declarations[0].id, `${list}[${index}]`).join(', ');
    const gap = '\n'.repeat(linesIn(this.file.text.slice(right.end, body.start)) - 1);
    return `for (let ${list} = ${this.text(right)}, ${index} = 0; ${index} < ${list}.length; ${index}++) { const ${item}; ${gap}${this.text(body)} }`;
  }

  ExpressionStatement({ expression }) {
    this.#statements.add(expression);
  }

  AssignmentExpression(node) {
    const { left, right, operator } = node;
    if (left.computed && operator !== '=' && hasSideEffect(left))
      this.refuse(node, 'AssemblyScript would work out this index twice.');
    if (operator === '/=') return `${this.text(left)} /= <f64>(${this.text(right)})`;
    if (!left.computed || operator !== '=' || this.#statements.has(node)) return undefined;
    return `${this.text(left.object)}.assign(${this.text(left.property)}, ${this.text(right)})`;
  }

  BinaryExpression({ left, right, operator }) {
    if (operator === '/') return `<f64>(${this.text(left)}) / <f64>(${this.text(right)})`;
    const constant = operator === '**' ? Number(this.source(left)) ** Number(this.source(right)) : NaN;
    if (Number.isFinite(constant)) return constant.toExponential();
    if (operator === '**')
      return right.value === 2 ? `Math.square(${this.text(left)})` : `hostPow(${this.text(left)}, ${this.text(right)})`;
    return isUndefined(right) ? `${operator === '!==' ? '!' : ''}isUndefined(${this.text(left)})` : undefined;
  }

  LogicalExpression({ left, right, operator }) {
    if (operator !== '??') return undefined;
    if (/\(/.test(this.source(left))) this.refuse(left, 'Only a variable or a field may stand before ??.');
    return this.orElse(this.text(left), this.text(right));
  }

  CallExpression({ callee, arguments: inputs }) {
    if (callee.name === 'toInt' && inputs[0].operator === '/' && /^\d+$/.test(inputs[0].right.raw))
      return `wholeQuotient(${this.text(inputs[0].left)}, ${inputs[0].right.raw})`;
    if (callee.object?.name !== 'Math') return undefined;
    const { name } = callee.property;
    const texts = inputs.map((input) => this.text(input));
    if (EXACT_MATHS.includes(name)) return `f64.${name}(${texts[0]})`;
    if (HOST_MATHS.includes(name)) return `host${name[0].toUpperCase()}${name.slice(1)}(${texts.join(', ')})`;
    if (name === 'min' || name === 'max') return texts.reduce((a, b) => `Math.${name}(${a}, ${b})`);
    return `Math.${name}(${texts.join(', ')})`;
  }

  MemberExpression({ object, property, computed }) {
    if (object.name === 'Math' && typeof Math[property.name] === 'number') return String(Math[property.name]);
    const column = this.tableOf(object.name)?.column(property.name);
    if (column) return `changetype<Column<${TYPES[column.type]}>>(${column.id})`;
    return computed ? undefined : `${this.text(object)}.${property.name}`;
  }

  Property({ key, value }) {
    return `${key.name}: ${this.text(value)}`;
  }

  Identifier(node) {
    if (node.typeAnnotation) return undefined;
    const table = this.tableOf(node.name);
    if (table) return `changetype<Table>(${table.id()})`;
    return isUndefined(node) ? 'null' : Object.hasOwn(TYPES, node.name) ? TYPES[node.name] : undefined;
  }

  TSAsExpression({ expression }) {
    return this.text(expression);
  }

  TSUndefinedKeyword() {
    return 'null';
  }

  TSTypeOperator({ operator, typeAnnotation }) {
    return operator === 'keyof' ? 'string' : this.text(typeAnnotation);
  }

  /** The only one in use is the type of an item of a list of names. */
  TSIndexedAccessType() {
    return 'string';
  }

  TSUnionType({ types }) {
    return types.every(({ literal }) => typeof literal?.value === 'string') ? 'string' : undefined;
  }

  TSTupleType({ elementTypes }) {
    return `StaticArray<${this.text(elementTypes[0])}>`;
  }

  TSTypeReference({ typeName }) {
    return GENERIC_TYPES[typeName.name];
  }

  TSTypeParameter({ name }) {
    return name.name;
  }

  TSTypeLiteral({ members }) {
    const fields = members.map((member) => this.TSPropertySignature(member)).join(' ');
    if (!this.unnamedTypes.has(fields)) this.unnamedTypes.set(fields, `Unnamed${this.unnamedTypes.size}`);
    return this.unnamedTypes.get(fields);
  }

  TSPropertySignature({ key, typeAnnotation, optional }) {
    const type = this.typeOf(typeAnnotation, optional);
    // tsc has checked that it is set. Without a first value, AssemblyScript would check that at every use.
    const first =
      optional || type === 'boolean' ? this.absent(type) : type === 'number' ? '0' : `changetype<${type}>(0)`;
    return `${key.name}: ${type} = ${first};`;
  }

  PropertyDefinition({ key, typeAnnotation, optional, value }) {
    if (!value) return this.TSPropertySignature({ key, typeAnnotation, optional });
    return `${key.name}: ${typeAnnotation ? this.typeOf(typeAnnotation) : this.typeOfValue(value)} = ${this.text(value)};`;
  }

  MethodDefinition({ key, kind, value }) {
    return `${kind === 'get' || kind === 'set' ? `${kind} ` : ''}${key.name}${this.text(value)}`;
  }

  /** An interface becomes a class with no constructor, which AssemblyScript can make from an object's literal. */
  TSInterfaceDeclaration(node) {
    return this.copy(node).replace('interface', 'class');
  }

  TSInterfaceBody(node) {
    return this.ClassBody(node);
  }

  ClassBody({ start, body }) {
    let text = '{';
    for (const member of body.filter((part) => this.file.kept.has(part))) {
      const missing = linesIn(this.file.text.slice(start, member.start)) - linesIn(text);
      text += '\n'.repeat(Math.max(0, missing)) + this.text(member);
    }
    return `${text}}`;
  }
}
