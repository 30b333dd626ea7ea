import fc from 'fast-check';
import { InvalidInput } from '../../../src/common/errors';
import { readTensor, writeTensor } from '../../../src/model/protocol/binary-tensors';
import { readInputs, splitBody } from '../../../src/model/protocol/decode-request';
import { type Datatype, datatypes, type RequestInput } from '../../../src/model/protocol/messages';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const none = Buffer.alloc(0);
const input = (rest: Partial<RequestInput>): RequestInput => ({
  name: 'x',
  datatype: 'FP64',
  shape: [2],
  ...rest,
});

describe('binary tensors', () => {
  it.each<[Datatype, string, unknown[]]>([
    ['BOOL', '01 00', [true, false]],
    ['UINT8', 'ff 01', [255, 1]],
    ['INT8', 'ff 01', [-1, 1]],
    ['UINT16', 'ffff 0001', [65535, 256]],
    ['INT16', 'feff 0001', [-2, 256]],
    ['UINT32', 'ffffffff', [4294967295]],
    ['INT32', 'fdffffff', [-3]],
    ['INT64', 'fcffffffffffffff 0000000001000000', [-4, 2 ** 32]],
    ['INT64', '0100000000002000 0200000000000000', ['9007199254740993', '2']],
    ['UINT64', 'ffffffffffffffff', ['18446744073709551615']],
    ['FP16', '003c 00c1 ff7b 0100 007c 007e', [1, -2.5, 65504, 2 ** -24, Infinity, NaN]],
    ['BF16', '803f 20c0', [1, -2.5]],
    ['FP32', '0000c03f', [1.5]],
    ['FP64', '9a9999999999b93f', [0.1]],
    ['BYTES', '03000000 435244 00000000 02000000 c3a9', ['CRD', '', 'é']],
  ])('reads %s from %s at any alignment', (datatype, bytes, values) => {
    for (let shift = 0; shift < 8; shift++) {
      const shifted = Buffer.concat([Buffer.alloc(shift), hex(bytes)]).subarray(shift);
      expect(Array.from(readTensor(datatype, shifted, values.length))).toEqual(values);
    }
  });

  it('reads back the texts that it wrote, also those with equal hashes', () => {
    const text = fc.oneof(fc.string({ unit: 'grapheme' }), fc.constantFrom('Aa', 'BB', '\ufffd'));
    fc.assert(
      fc.property(fc.array(text), (data) => {
        expect(readTensor('BYTES', writeTensor({ datatype: 'BYTES', data }), data.length)).toEqual(data);
      }),
    );
  });

  it('gives any bytes either as many values as the shape says, or a clear refusal', () => {
    const bytes = fc.uint8Array({ maxLength: 24, max: 3 });
    const rows = fc.oneof(fc.nat(6), fc.maxSafeNat());
    fc.assert(
      fc.property(fc.constantFrom(...datatypes), bytes, rows, (datatype, binary, count) => {
        const tensor = input({ datatype, shape: [count], parameters: { binary_data_size: binary.length } });
        let length = count;
        try {
          length = readInputs({ inputs: [tensor] }, Buffer.from(binary)).length;
        } catch (error) {
          expect(error).toBeInstanceOf(InvalidInput);
        }
        expect(length).toBe(count);
      }),
      { numRuns: 500 },
    );
  });
});

describe('request tensors', () => {
  it('takes flat, nested, base64 and binary tensors side by side', () => {
    const inputs = [
      input({ name: 'flat', data: [1, null] }),
      input({ name: 'bytes', datatype: 'UINT8', parameters: { binary_data_size: 2 } }),
      input({ name: 'nested', shape: [2, 1], data: [[3], [4]] }),
      input({
        name: 'coded',
        datatype: 'BYTES',
        data: ['Q1JE', null],
        parameters: { content_type: 'base64' },
      }),
      input({ name: 'more', datatype: 'INT8', parameters: { binary_data_size: 2 } }),
    ];
    const { columns } = readInputs({ inputs }, hex('0506 07ff'));
    expect([...columns.values()].map((column) => Array.from(column))).toEqual([
      [1, null],
      [5, 6],
      [3, 4],
      ['CRD', null],
      [7, -1],
    ]);
  });

  it("reads the JSON texts that MLServer's pandas codec sends for a column of mixed types", () => {
    const read = (data: string[]) =>
      readInputs(
        { inputs: [input({ datatype: 'BYTES', data, parameters: { content_type: 'pd_json' } })] },
        none,
      );
    expect(read(['"CRD"', '2']).columns.get('x')).toEqual(['CRD', 2]);
    expect(() => read(['CRD', 'null'])).toThrow('"x" holds "CRD"');
  });

  it.each<[string, RequestInput[], Buffer]>([
    ['"x" has 1 values, and its shape says 2', [input({ data: [1] })], none],
    ['"x" has the shape [1, 2]', [input({ shape: [1, 2], data: [1, 2] })], none],
    ['"x" has neither data', [input({})], none],
    ['"x" has both data', [input({ data: [1, 2], parameters: { binary_data_size: 0 } })], none],
    ['"x" is given twice', [input({ data: [1, 2] }), input({ data: [1, 2] })], none],
    [
      '"y" has 1 rows, and "x" has 2',
      [input({ data: [1, 2] }), input({ name: 'y', shape: [1], data: [1] })],
      none,
    ],
    [
      '"x" needs 16 bytes, and the body has 1 left',
      [input({ parameters: { binary_data_size: 16 } })],
      hex('00'),
    ],
    [
      '"x" has 1 bytes, and its shape and datatype need 16',
      [input({ parameters: { binary_data_size: 1 } })],
      hex('00'),
    ],
    [
      '"x" is not UTF-8 in row 0',
      [input({ datatype: 'BYTES', shape: [1], parameters: { binary_data_size: 5 } })],
      hex('01000000 ff'),
    ],
    ['ends in 1 bytes', [input({ data: [1, 2] })], hex('00')],
  ])('refuses with: %s', (message, inputs, binary) => {
    expect(() => readInputs({ inputs }, binary)).toThrow(message);
  });

  it.each(['3', '-1', '1.5', ''])('refuses %j as the length of the JSON in a body of two bytes', (length) => {
    expect(() => splitBody(Buffer.from('{}'), length)).toThrow('inference-header-content-length');
  });
});
