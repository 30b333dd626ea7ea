import { tipjarVersion } from '../../../common/package-info';
import {
  doublesField,
  integerField,
  integersField,
  messageField,
  textField,
  textsField,
} from '../../../common/protobuf';

// The numbers in this file are the field numbers and enumerations of onnx.proto.

export const elementTypes = { int64: 7, string: 8, double: 11 } as const;
type ElementType = keyof typeof elementTypes;

/** The oldest sets in which trees take float64 thresholds, so that the most runtimes can load the file. */
const opsets = { '': 17, 'ai.onnx.ml': 3 };
const IR_VERSION = 8;
const mlOperators = ['LabelEncoder', 'TreeEnsembleRegressor'];

export type Attribute =
  | { integer: number }
  | { integers: readonly number[] }
  | { texts: readonly string[] }
  | { doubles: readonly number[] };

function tensor(type: 'double' | 'int64', values: readonly number[]): Buffer[] {
  const data = type === 'double' ? doublesField(10, values) : integersField(7, values);
  return [integerField(1, values.length), integerField(2, elementTypes[type]), data];
}

function attributeValue(attribute: Attribute): Buffer[] {
  if ('integer' in attribute) return [integerField(20, 2), integerField(3, attribute.integer)];
  if ('integers' in attribute) return [integerField(20, 7), integersField(8, attribute.integers)];
  if ('texts' in attribute) return [integerField(20, 8), textsField(9, attribute.texts)];
  return [integerField(20, 4), messageField(5, tensor('double', attribute.doubles))];
}

function valueInfo(name: string, type: ElementType, width?: number): Buffer[] {
  const sizes = [textField(2, 'rows'), ...(width ? [integerField(1, width)] : [])];
  const shape = messageField(
    2,
    sizes.map((size) => messageField(1, [size])),
  );
  return [
    textField(1, name),
    messageField(2, [messageField(1, [integerField(1, elementTypes[type]), shape])]),
  ];
}

/** An ONNX graph in the making. Values are known by their names; declare the inputs first. */
export class Graph {
  private readonly fields: Buffer[] = [];
  private readonly names = new Set<string>();

  input(name: string, type: ElementType): string {
    this.names.add(name);
    this.fields.push(messageField(11, valueInfo(name, type)));
    return name;
  }

  /** Inputs and outputs share one namespace, so an output that is named like an input gains a `_`. */
  output(name: string, source: string, type: ElementType, width?: number): void {
    const output = this.addNode('Identity', [source], {}, this.claim(name));
    this.fields.push(messageField(12, valueInfo(output, type, width)));
  }

  constant(type: 'double' | 'int64', values: readonly number[]): string {
    const name = this.claim(`constant_${this.names.size}`);
    this.fields.push(messageField(5, [...tensor(type, values), textField(8, name)]));
    return name;
  }

  apply(operator: string, inputs: string[], attributes: Record<string, Attribute> = {}): string {
    return this.addNode(operator, inputs, attributes, this.claim(`${operator}_${this.names.size}`));
  }

  /** Vectors of shape [rows] as the columns of a matrix. */
  stack(columns: string[]): string {
    const axis = this.constant('int64', [1]);
    const upright = columns.map((column) => this.apply('Unsqueeze', [column, axis]));
    return this.apply('Concat', upright, { axis: { integer: 1 } });
  }

  toModel(metadata: Record<string, string>): Buffer {
    return Buffer.concat([
      integerField(1, IR_VERSION),
      textField(2, 'tipjar'),
      textField(3, tipjarVersion),
      messageField(7, [textField(2, 'tipjar'), ...this.fields]),
      ...Object.entries(opsets).map(([domain, version]) =>
        messageField(8, [textField(1, domain), integerField(2, version)]),
      ),
      ...Object.entries(metadata).map(([key, value]) =>
        messageField(14, [textField(1, key), textField(2, value)]),
      ),
    ]);
  }

  private claim(wanted: string): string {
    let name = wanted;
    while (this.names.has(name)) name += '_';
    this.names.add(name);
    return name;
  }

  private addNode(operator: string, inputs: string[], attributes: Record<string, Attribute>, output: string) {
    this.fields.push(
      messageField(1, [
        textsField(1, inputs),
        textField(2, output),
        textField(4, operator),
        ...Object.entries(attributes).map(([name, attribute]) =>
          messageField(5, [textField(1, name), ...attributeValue(attribute)]),
        ),
        textField(7, mlOperators.includes(operator) ? 'ai.onnx.ml' : ''),
      ]),
    );
    return output;
  }
}
