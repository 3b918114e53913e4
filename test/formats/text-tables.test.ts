import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { bare, fixture, MATRIX, SAMPLES } from './samples.js';
import { codes, plain, read, readPlain, refusal } from './support.js';

const _ = Number.NaN;
const labelledAs = (values, rows, columns) => ({ values, rows, columns });

describe.each(SAMPLES)('the %s reads the same', (name, kind, expected) => {
  const clean = fixture(`${name}.csv`).toString();
  const rows = clean
    .trimEnd()
    .split('\n')
    .map((line) => line.match(/(?<=^|,)("([^"]|"")*"|[^,]*)/g));
  const save = (delimiter, spell = (cell) => cell) => rows.map((row) => `${row.map(spell).join(delimiter)}\n`).join('');
  const quoteIf = (pattern) => (cell) => (pattern.test(cell) && !cell.startsWith('"') ? `"${cell}"` : cell);
  const decimalComma = (cell) => cell.replace(/^(\d+)\.(\d+)$/, '$1,$2');
  const padding = ','.repeat(rows[0].length - 1);

  test.each(
    Object.entries({
      'with a byte-order mark': `\ufeff${clean}`,
      'in UTF-16BE with a mark': iconv.encode(clean, 'utf-16be', { addBOM: true }),
      'in UTF-16LE without one': iconv.encode(clean, 'utf-16le'),
      'in UTF-32': iconv.encode(clean, 'utf-32le', { addBOM: true }),
      'in Windows-1252': iconv.encode(clean, 'windows-1252'),
      'with CRLF': clean.replaceAll('\n', '\r\n'),
      'with CR': clean.replaceAll('\n', '\r'),
      'without a last line end': clean.trimEnd(),
      'with tabs': save('\t'),
      'with pipes': save('|'),
      'with aligned blanks': save('   ', quoteIf(/ |^$/)),
      'with a blank after each comma': save(', '),
      'with semicolons and decimal commas': save(';', (cell) => decimalComma(quoteIf(/;/)(cell))),
      'with tabs and decimal commas': save('\t', decimalComma),
      'with commas and quoted decimal commas': save(',', (cell) => quoteIf(/,/)(decimalComma(cell))),
      'with grouped thousands': save(';', (cell) => decimalComma(quoteIf(/;/)(cell)).replace(/^1250/, '1.250')),
      'with every cell quoted': save(',', quoteIf(/^/)),
      "with Excel's sep= line": `sep=;\n${save(';', quoteIf(/;/))}`,
      'with a delimiter after each row': clean.replaceAll('\n', ',\n'),
      'with an empty first column': clean.replace(/^(?=.)/gm, ','),
      'below a title': `Results of 3 March, by Ann\n\n${clean}`,
      'below a padded title': `Results${padding}\n${padding}\n${clean}`,
      'among comments': `# from "lab 2\n# a, b\n${clean.replace('\n', '\n# checked\n')}`,
      'among empty rows': `\n${clean.replaceAll('\n', `\n${padding}\n \n`)}`,
      'above a note': `${clean}\nSource: our own data\n`,
      'with a row of units': clean.replace('\n', `\n${padding}(kg)\n`),
      'gzipped twice': gzipSync(gzipSync(clean)),
    }),
  )('%s', async (_, content) => {
    expect(await readPlain(content, { kind, filename: 'misleading.npy' })).toEqual(expected);
  });
});

describe('header and labels', () => {
  const values = [
    [5, 2],
    [3, 4],
  ];
  test.each([
    ['neither', '5,2\n3,4\n', bare(values)],
    ['a header', 'a,b\n5,2\n3,4\n', labelledAs(values, null, ['a', 'b'])],
    ['labels', 'x,5,2\ny,3,4\n', labelledAs(values, ['x', 'y'], null)],
    ["R's header without a corner", '"a" "b"\n"x" 5 2\n"y" 3 4\n', labelledAs(values, ['x', 'y'], ['a', 'b'])],
    ["R's numbered rows", '"","V1","V2"\n"1",5,2\n"2",3,4\n', labelledAs(values, ['1', '2'], ['V1', 'V2'])],
    ["R's header above one column", 'a\nx\t5\ny\t3\n', labelledAs([[5], [3]], ['x', 'y'], ['a'])],
    ["pandas' positions", ',0,1\n0,5,2\n1,3,4\n', labelledAs(values, ['0', '1'], ['0', '1'])],
    ['numeric identifiers', 'entrez_id,a,b\n7157,5,2\n672,3,4\n', labelledAs(values, ['7157', '672'], ['a', 'b'])],
    ['years', 'name,2019,2020\nChad,5,2\nPeru,3,4\n', labelledAs(values, ['Chad', 'Peru'], ['2019', '2020'])],
    ['a header behind #', '#OTU ID\ta\tb\nx\t5\t2\ny\t3\t4\n', labelledAs(values, ['x', 'y'], ['a', 'b'])],
    ['labels behind # and %', 'id,a,b\n#go,5,2\n% mito,3,4\n', labelledAs(values, ['#go', '% mito'], ['a', 'b'])],
    ['labels that spell a missing value', ',a,b\nNA,5,2\nnull,3,4\n', labelledAs(values, ['NA', 'null'], ['a', 'b'])],
    ['labels full of semicolons', 'id,a,b\nk;p;c,5,2\nk;q;d,3,4\n', labelledAs(values, ['k;p;c', 'k;q;d'], ['a', 'b'])],
    ['labels in the last column', 'a,b,gene\n5,2,x\n3,4,y\n', labelledAs(values, ['x', 'y'], ['a', 'b'])],
    ['single quotes', "'id','a','b'\n'x, 1',5,2\n'y',3,4\n", labelledAs(values, ['x, 1', 'y'], ['a', 'b'])],
    ['a bracket first', '[Ca],[Na]\n5,2\n3,4\n', labelledAs(values, null, ['[Ca]', '[Na]'])],
    [
      'a missing first cell',
      ',2\n3,4\n',
      bare([
        [_, 2],
        [3, 4],
      ]),
    ],
    [
      'rows that all count up',
      '0,1,2,3,4\n5,6,7,8,9\n',
      bare([
        [0, 1, 2, 3, 4],
        [5, 6, 7, 8, 9],
      ]),
    ],
    ['one column', '5\n3\n', bare([[5], [3]])],
    ['one row', '5 3\n', bare([[5, 3]])],
    [
      'truth values',
      'TRUE,false\nFALSE,True\n',
      bare([
        [1, 0],
        [0, 1],
      ]),
    ],
  ])('%s', async (_, text, expected) => {
    expect(await readPlain(text)).toEqual(expected);
  });

  test('a column of words is left out, with a warning', async () => {
    const result = await read('id,symbol,a,b,class\nx,TP53,5,2,T\ny,CD4,3,4,T\n');
    expect(plain(result.value)).toEqual(labelledAs(values, ['x', 'y'], ['a', 'b']));
    expect([codes(result), result.detected.drop_columns]).toEqual([['text_columns'], '2,5']);
  });

  test.each([
    ['numeric_header', '0,1,2\n0.5,0.1,0.2\n0.3,0.9,0.1\n'],
    ['counting_column', '1,7\n2,3\n3,9\n4,1\n5,2\n'],
    ['date_like_labels', 'gene,a\n1-Mar,1\nTP53,2\n'],
    ['totals', 'gene,a\nx,1\nTotal,1\n'],
    ['skipped_line', 'gene,a\nx,1\n# of cells,1\n'],
  ])('what may be a slip gets the warning %s', async (code, text) => {
    expect(codes(await read(text))).toEqual([code]);
  });

  test('a label like a date stays as typed', async () => {
    expect((await readPlain('gene,a\n1-Mar,1\nTP53,2\n')).rows).toEqual(['1-Mar', 'TP53']);
  });
});

describe('numbers', () => {
  test('spellings of a missing value', async () => {
    const text = 'a,b,c,d\n1,NA,nan,\n#N/A,null,N/A,2\n';
    expect((await readPlain(text)).values).toEqual([
      [1, _, _, _],
      [_, _, _, 2],
    ]);
  });

  test.each([
    [
      '1\t1,234.5\n2\t1,000\n',
      [
        [1, 1234.5],
        [2, 1000],
      ],
    ],
    [
      '1;1 234,5\n2;1,000\n',
      [
        [1, 1234.5],
        [2, 1],
      ],
    ],
    [
      '1,250;2,500\n3,125;4,000\n',
      [
        [1.25, 2.5],
        [3.125, 4],
      ],
    ],
    [
      '1,5 2,5\n3,5 4\n',
      [
        [1.5, 2.5],
        [3.5, 4],
      ],
    ],
    [
      '−1,+2e3\n.5,Inf\n',
      [
        [-1, 2000],
        [0.5, Number.POSITIVE_INFINITY],
      ],
    ],
  ])('%j', async (text, values) => {
    expect(await readPlain(text)).toEqual(bare(values));
  });

  test('a decimal comma that first shows far down', async () => {
    const { values } = await readPlain(`${'1;2\n'.repeat(2000)}3,5;4\n`);
    expect(values.at(-1)).toEqual([3.5, 4]);
  });

  test('rows, quoted line ends and CRLFs that straddle the read window', async () => {
    const labels = Array.from({ length: 30_000 }, (_, i) => `é${'x'.repeat(i % 7)}${i % 3 ? '' : '\n'}${i}`);
    const text = `id,a\r\n${labels.map((label, i) => `"${label}",${i}\r\n`).join('')}`;
    const { value } = await read(text);
    expect(value.labels[0].join()).toBe(labels.join());
    expect(value.data.values.every((number, i) => number === i)).toBe(true);
    expect((await refusal(`${text}z,?!\r\n`)).message).toMatch('Line 40002,');
  });
});

describe('a refusal names the cause and the way out', () => {
  test.each([
    ['id,a,b\nx,1,2\ny,3,abc\n', 'unreadable_file', 'Line 3, column 3 ("b"): "abc" is not a number'],
    ['id,a,b\nx,abc,2\ny,3,4\n', 'unreadable_file', 'Line 2, column 2 ("a"): "abc"'],
    ['a,b\n1,2\noops,4\n', 'unreadable_file', 'Line 3, column 1 ("a"): "oops"'],
    ['1,abc\n4,5\n', 'unreadable_file', 'Line 1, column 2: "abc"'],
    ['g1,abc\ng2,5\n', 'unreadable_file', 'Line 1, column 2: "abc"'],
    ['1.5x,0,2\n3,4,5\n', 'ambiguous_file', 'begins with "1.5x", may be the header or data'],
    ['1,abc,3\n4,5,6\n', 'unreadable_file', 'Line 1, column 2: "abc"'],
    ['id,a,b\nx,5 kg,2\ny,3 kg,4\n', 'unreadable_file', '"5 kg" is not a number'],
    ['a,b,c\n1,2,3\n4,5\n7,8,9\n', 'unreadable_file', 'Line 3 has 2 cells, and the other rows have 3'],
    ['1,2\n3,4,5\n6,7,8\n', 'unreadable_file', 'Line 1 has 2 cells'],
    ['g1,1\ng2,1,2,3\ng3,4,5,6\n', 'unreadable_file', 'Line 1 has 2 cells'],
    ['a,b\n1,2\n3,4,5\n6,7\n', 'unreadable_file', 'Line 3 has 3 cells'],
    ['id,a\nx,1\n"y,2\nz,3\n', 'unreadable_file', 'Line 3: a cell opens a quotation that never closes'],
    ['a;b\n1.5;2\n3,5;4\n', 'unreadable_file', '"3,5" is not a number. Correct it, or pass decimal=comma'],
    ['a,b\nname,size\nx,y\n', 'unreadable_file', 'kind=table'],
    ['a,b\n', 'unreadable_file', 'no rows of numbers'],
    [' \n\n', 'unreadable_file', 'holds no data'],
    ['a\tb\n1,234\t2\n', 'ambiguous_file', '"1,234" is 1234 with a decimal point and 1.234 with a decimal comma'],
    ['a;b\n1.234;2\n', 'ambiguous_file', 'Pass decimal=point or decimal=comma'],
    ['land,2001,2002,2003\nChad,5,2,3\nPeru,3,4,1\n', 'ambiguous_file', 'Pass header=true or header=false'],
    ['id,a\nx,1\ny,2\nx,3\n', 'duplicate_labels', 'row labels occur more than once: "x". Pass duplicates=sum'],
    [
      Buffer.concat([Buffer.from('id,a\nZoë,1\n'), Buffer.from('Zoë2,1\n', 'latin1')]),
      'unreadable_file',
      'mixes UTF-8',
    ],
    ['<!DOCTYPE html><p>Sign in', 'unsupported_format', 'web page'],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'unsupported_format', 'Save it as an unprotected .xlsx'],
    [Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex'), 'unsupported_format', 'neither text nor'],
  ])('%j', async (content, code, message) => {
    expect(await refusal(content)).toMatchObject({ code, message: expect.stringContaining(message) });
  });
});

describe('options', () => {
  test('what was detected, given as options, reads the same', async () => {
    const file = Buffer.concat([Buffer.from('A title\n\n'), fixture('matrix.german.csv')]);
    const { detected } = await read(file);
    expect(detected).toEqual({
      format: 'csv',
      encoding: 'windows-1252',
      delimiter: 'semicolon',
      quote: 'double',
      decimal: 'comma',
      skip_rows: 2,
      header: true,
      row_labels: true,
    });
    const again = await read(file, { options: detected });
    expect([plain(again.value), again.warnings]).toEqual([MATRIX, []]);
  });

  test.each([
    [{ header: true, row_labels: true }, '9,8\n7,6\n', labelledAs([[6]], ['7'], ['8'])],
    [
      { header: false, row_labels: false },
      ',0\n0,6\n',
      bare([
        [_, 0],
        [0, 6],
      ]),
    ],
    [{ decimal: 'comma' }, '1.234;2\n', bare([[1234, 2]])],
    [{ delimiter: 'none', decimal: 'comma' }, '1,5\n2,5\n', bare([[1.5], [2.5]])],
    [{ quote: 'none' }, '"x,1\ny",2\n', labelledAs([[1], [2]], ['"x', 'y"'], null)],
    [{ skip_rows: 1 }, '9,8\n7,6\n', bare([[7, 6]])],
    [{ comment: '!' }, '!9,8\n7,6\n!5,4\n', bare([[7, 6]])],
    [{ comment: 'none' }, '# x,8\n# y,6\n', labelledAs([[8], [6]], ['# x', '# y'], null)],
    [
      { missing: '-999,lost' },
      '-999.0,lost\n1,2\n',
      bare([
        [_, _],
        [1, 2],
      ]),
    ],
    [{ drop_columns: 'b,3' }, 'a,b,c\n1,x,3\n', labelledAs([[1]], null, ['a'])],
    [{ encoding: 'macintosh' }, iconv.encode('Zoë,1\n', 'macintosh'), labelledAs([[1]], ['Zoë'], null)],
    [{ duplicates: 'sum' }, ',a,a\nx,1,2\ny,3,4\nx,5,6\n', labelledAs([[14], [7]], ['x', 'y'], ['a'])],
    [{ duplicates: 'suffix' }, 'x,1\nx-1,2\nx,3\n', labelledAs([[1], [2], [3]], ['x', 'x-1', 'x-2'], null)],
  ])('%j', async (options, content, expected) => {
    expect(await readPlain(content, { options })).toEqual(expected);
  });

  test.each([
    ['cube.fortran.npy', { delimiter: 'tab' }, 'delimiter does not apply to this file (npy'],
    ['matrix.csv', { directed: true }, 'directed does not apply'],
    ['matrix.csv', { part: 'X' }, 'part does not apply'],
    ['sparse.csr.npz', { duplicates: 'sum' }, 'duplicates does not apply'],
    ['matrix.xlsx', { format: 'csv' }, 'format is csv, but the file is xlsx'],
    ['matrix.csv', { headr: true }, 'Did you mean "header"?'],
    ['matrix.csv', { encoding: 'klingon' }, '"klingon" is unknown'],
    ['matrix.csv', { drop_columns: 's4' }, 'no column "s4"'],
  ])('%s refuses %j', async (name, options, message) => {
    const error = await refusal(fixture(name), { options });
    expect(error).toMatchObject({ code: 'invalid_request', message: expect.stringContaining(message) });
  });

  test.each([
    ['windows-1251', ['Москва столица', 'Новосибирск', 'Екатеринбург']],
    ['windows-1251', ['Думи Барати']],
    ['gb18030', ['肯剿亮残']],
    ['shift_jis', ['東京のデータ', '大阪のサンプル', 'さっぽろ']],
  ])('the code page %s is found, with a warning', async (encoding, rows) => {
    const result = await read(iconv.encode(rows.map((row) => `${row},1,2\n`).join(''), encoding));
    expect([result.value.labels[0], codes(result)]).toEqual([rows, ['guessed_encoding']]);
  });
});

describe('tables', () => {
  test.each([
    [
      'a dictionary keeps every term',
      '0.2\n05\nnull\nNA\n1,000\nnew york\nzoo\n',
      { column_1: ['0.2', '05', 'null', 'NA', '1,000', 'new york', 'zoo'] },
    ],
    ['a list with a heading', 'term\ncat\ndog\n', { term: ['cat', 'dog'] }],
    [
      'sentences',
      'The cat sat\nA dog ran far away\nRain\n',
      { column_1: ['The cat sat', 'A dog ran far away', 'Rain'] },
    ],
    ['no header', 's1\tA\ns2\tB\n', { column_1: ['s1', 's2'], column_2: ['A', 'B'] }],
    ['identifiers keep their digits', 'zip,n\n007,1\n010,NA\n', { zip: ['007', '010'], n: [1, null] }],
    [
      'words like none',
      'id,drug\na,none\nb,NA\nc,"NA"\nd,x\n',
      { id: ['a', 'b', 'c', 'd'], drug: ['none', null, 'NA', 'x'] },
    ],
    ['lists within cells', 'id,authors\n1,a;b\n2,c;d\n', { id: [1, 2], authors: ['a;b', 'c;d'] }],
    ['a stray quote between tabs', 'id\ttext\n1\t"open\n2\tb\n', { id: [1, 2], text: ['"open', 'b'] }],
    ['one name twice', 'a,a\n1,2\n', { a: [1], 'a-1': [2] }],
  ])('%s', async (_, text, expected) => {
    expect(await readPlain(text, { kind: 'table' })).toEqual(expected);
  });

  test('a word in a column of numbers, and a short row, get warnings', async () => {
    const result = await read('id,age\na,1\nb,2\nc,about 3\nd\n', { kind: 'table' });
    expect(codes(result)).toEqual(['short_rows', 'mixed_column']);
  });

  test("a cohort's mutations and survival become parts", async () => {
    const { value } = await read(
      'id,TP53,KRAS,Days_survival,Vital_Status,age\n11,1,0,30,deceased,61\n12,0,1,9,living,47\n',
    );
    expect(value.main).toBe('X');
    expect(plain(value)).toEqual({
      X: labelledAs(
        [
          [1, 0],
          [0, 1],
        ],
        ['11', '12'],
        ['TP53', 'KRAS'],
      ),
      survival: { id: ['11', '12'], Days_survival: [30, 9], Vital_Status: ['deceased', 'living'], age: [61, 47] },
    });
  });
});

describe('GCT', () => {
  const expected = labelledAs(
    [
      [1.5, _],
      [3, 4],
    ],
    ['7157', '672'],
    ['a', 'b'],
  );
  const version2 = '#1.2\t\t\t\r\n2\t2\t\t\r\nName\tDescription\ta\tb\r\n7157\tna\t1.5\t\r\n672\t12\t3\t4\r\n';

  test('1.2, as a spreadsheet saves it', async () => expect(await readPlain(version2)).toEqual(expected));

  test('1.3, with annotations on both axes', async () => {
    const text = '#1.3\n2\t2\t2\t1\nid\tx\ty\ta\tb\ndose\tna\tna\t5\t9\n7157\tp\tq\t1.5\tNA\n672\tr\ts\t3\t4\n';
    expect(await readPlain(text)).toEqual(expected);
  });

  test('sizes that do not fit the data', async () => {
    expect((await refusal(version2.replace('2\t2', '3\t2'))).message).toMatch('announces 3 rows, and 2 follow');
    expect((await refusal(version2.replace('2\t2', '2\t1'))).message).toMatch('announces 1 samples');
  });
});
