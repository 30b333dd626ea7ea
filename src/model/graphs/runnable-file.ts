import { integerField, messageField, textField } from '../../common/protobuf';
import { readOnnxFile } from './onnx-file';
import { fieldsOf, messageAt, textOf, valuesOf } from './wire-format';

// The numbers in this file are the field numbers and enumerations of onnx.proto.

const [NODE, INPUT, OUTPUT] = [1, 11, 12];

/** Its default is en_US.UTF-8, which a slim Linux lacks. This one changes case in the same way. */
function withPortableLocale(node: Buffer): Buffer {
  const hasLocale = valuesOf(node, 5).some((attribute) => textOf(attribute, 1) === 'locale');
  const locale = messageField(5, [textField(1, 'locale'), integerField(20, 3), textField(4, 'C.UTF-8')]);
  return messageField(NODE, hasLocale || process.platform !== 'linux' ? [node] : [node, locale]);
}

/** A checked model with just these outputs, and without its unused inputs or its ZipMaps, which ONNX Runtime for Node cannot return. */
export function runnableFile(model: Buffer, outputs: string[]): Buffer {
  const { unusedInputs, nodes } = readOnnxFile(model);
  const read = new Set(nodes.flatMap(({ inputs }) => inputs));
  const kept = fieldsOf(messageAt(model, 7)).flatMap(({ number, value, encoded }) => {
    if (number === OUTPUT || (number === INPUT && unusedInputs.includes(textOf(value, 1)))) return [];
    const operator = number === NODE && textOf(value, 4);
    if (operator === 'ZipMap' && !read.has(textOf(value, 2))) return [];
    return operator === 'StringNormalizer' ? withPortableLocale(value) : encoded;
  });
  const declared = outputs.map((name) => messageField(OUTPUT, [textField(1, name)]));
  const others = fieldsOf(model).flatMap(({ number, encoded }) => (number === 7 ? [] : encoded));
  return Buffer.concat([...others, messageField(7, [...kept, ...declared])]);
}
