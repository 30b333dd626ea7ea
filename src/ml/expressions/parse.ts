import jsep from 'jsep';
import { messageOf, quote, quoteAll } from '../../common/errors';
import { comparisons, functions, infixOperators, type OperatorName } from './operators';

export const MAX_EXPRESSION_LENGTH = 1000;
const MAX_DEPTH = 100;

/** Every node gives a number, or NaN for missing. */
export type Expression =
  | { kind: 'number'; value: number }
  | { kind: 'column'; name: string }
  /** Whether a column holds a text. */
  | { kind: 'is'; name: string; text: string }
  | { kind: 'if' | 'coalesce'; operands: Expression[] }
  | { kind: 'operator'; name: OperatorName; operands: Expression[] };

/** Its message follows the expression's name. */
export class BadExpression extends Error {}

jsep.addBinaryOp('or', 1);
jsep.addBinaryOp('and', 2);
// A name in backticks may hold anything, as in pandas.
jsep.hooks.add('gobble-token', function (env) {
  if (this.char !== '`') return;
  const end = this.expr.indexOf('`', this.index + 1);
  if (end < 0) this.throwError('Unclosed backtick');
  env.node = { type: 'Identifier', name: this.expr.slice(this.index + 1, end) };
  this.index = end + 1;
});

const synonyms = new Map([
  ['&&', 'and'],
  ['||', 'or'],
]);
const specialForms = { if: [3, 3], coalesce: [2, Infinity] };
const call = (name: OperatorName, ...operands: Expression[]): Expression => ({
  kind: 'operator',
  name,
  operands,
});
const isText = (node: jsep.Expression): boolean => node.type === 'Literal' && typeof node.value === 'string';
const isComparison = (node: jsep.Expression): boolean => Object.hasOwn(comparisons, node.operator as string);

function convertInfix({ operator, left, right }: jsep.BinaryExpression, depth: number): Expression {
  const name = synonyms.get(operator) ?? operator;
  if (!Object.hasOwn(infixOperators, name))
    throw new BadExpression(
      `uses ${quote(name)}, which is not one of ${Object.keys(infixOperators).join(' ')}. A power is pow(x, y)`,
    );
  const [column, text] = isText(left) ? [right, left] : [left, right];
  if ((name === '==' || name === '!=') && isText(text) && column.type === 'Identifier') {
    const test: Expression = { kind: 'is', name: column.name as string, text: text.value as string };
    return name === '==' ? test : call('not', test);
  }
  if (Object.hasOwn(comparisons, name) && isComparison(left) !== isComparison(right))
    throw new BadExpression('chains comparisons. Join them with "and", as in 1 < x and x < 5');
  return call(name as OperatorName, convert(left, depth), convert(right, depth));
}

function convertCall({ callee, arguments: given }: jsep.CallExpression, depth: number): Expression {
  const name = callee.type === 'Identifier' ? (callee.name as string).toLowerCase() : '';
  const isSpecial = Object.hasOwn(specialForms, name);
  if (!isSpecial && !Object.hasOwn(functions, name))
    throw new BadExpression(
      `calls ${quote(name)}, which is not one of ${quoteAll(Object.keys({ ...specialForms, ...functions }), 20)}`,
    );
  const [least, most] = isSpecial ? specialForms[name as 'if'] : functions[name as 'abs'].arity;
  if (given.length < least || given.length > most)
    throw new BadExpression(
      `gives ${name} ${given.length} values, and it takes ${most > least ? 'at least ' : ''}${least}`,
    );
  const operands = given.map((operand) => convert(operand, depth));
  return isSpecial ? { kind: name as 'if' | 'coalesce', operands } : call(name as OperatorName, ...operands);
}

function convert(parsed: jsep.Expression, above: number): Expression {
  const [node, depth] = [parsed as jsep.CoreExpression, above + 1];
  if (depth > MAX_DEPTH) throw new BadExpression(`is nested more than ${MAX_DEPTH} deep`);
  switch (node.type) {
    case 'Identifier':
      return { kind: 'column', name: node.name };
    case 'Literal':
      if (!isText(node)) return { kind: 'number', value: node.value === null ? NaN : Number(node.value) };
      throw new BadExpression(
        `has the text ${node.raw}, which can only be compared with a column, by == or !=. Put a column's name in backticks`,
      );
    case 'UnaryExpression':
      if (node.operator === '!') return call('not', convert(node.argument, depth));
      if (node.operator === '~') break;
      return call(node.operator as '+' | '-', { kind: 'number', value: 0 }, convert(node.argument, depth));
    case 'BinaryExpression':
      return convertInfix(node, depth);
    case 'ConditionalExpression':
      return {
        kind: 'if',
        operands: [node.test, node.consequent, node.alternate].map((each) => convert(each, depth)),
      };
    case 'CallExpression':
      return convertCall(node, depth);
  }
  throw new BadExpression(
    'is not one formula of columns, numbers and functions. Put a name with spaces or dots in backticks',
  );
}

export function parseExpression(text: string): Expression {
  if (text.length > MAX_EXPRESSION_LENGTH)
    throw new BadExpression(`has more than ${MAX_EXPRESSION_LENGTH} characters`);
  let parsed: jsep.Expression;
  try {
    parsed = jsep(text);
  } catch (error) {
    throw new BadExpression(`cannot be read: ${messageOf(error)}`);
  }
  return convert(parsed, 0);
}

export type ColumnUse = Extract<Expression, { kind: 'column' | 'is' }>;

export function usesOf(expression: Expression): ColumnUse[] {
  if ('operands' in expression) return expression.operands.flatMap(usesOf);
  return expression.kind === 'number' ? [] : [expression];
}
