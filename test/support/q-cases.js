// Worked values for Q. Each case is a script on fresh tables, with the lines that it prints and the fields that it leaves, as
// `type value value ...` with `-` for NULL. `$dir` is a folder with the FILES.

export const TABLES = `
  CREATE TABLE t (a INTEGER, b INTEGER, c TINYINT, n SMALLINT, x DOUBLE, s TEXT, y BOOLEAN, k INTEGER);
  INSERT INTO t VALUES (6, 4, 1, 5, 0.25, 'ant', true, 2), (-7, 2, 0, NULL, 4, 'bee', false, 0),
    (12, 3, 1, 7, -2.75, NULL, NULL, 2), (3, 3, 0, NULL, 9, 'a.t', true, 1);
  CREATE TABLE u (v INTEGER, w INTEGER);
  INSERT INTO u VALUES (1, 12), (3, 10), (3, -2), (6, 5), (6, 7), (9, 1);
  CREATE TABLE r (lo BIGINT, hi BIGINT, name TEXT);
  INSERT INTO r VALUES (0, 2, 'p'), (3, 6, 'q'), (3, 6, 'z');
  CREATE TABLE d AS FROM (VALUES (DATE '2024-02-28', 1.25::DECIMAL(5,2)), (DATE '2024-03-01', 2.50::DECIMAL(5,2))) v (day, price)`;

export const FILES = {
  'meta.csv': 'id,I2,is_all_def=[true]\nkind,SV,dict=[kinds]\nskip,I4,is_load=[false]\nnote,SV\n',
  'old-meta.csv': 'kind,SV,dict=[kinds]:is_dict_old=[true]:is_null_if_missing=[true]\n',
  'strict-meta.csv': 'kind,SV,dict=[kinds]:is_dict_old=[true]\n',
  'data.csv': 'id,kind,skip,note\n1,oak,x,"a,b"\n2,elm,y,\n3,oak,z,c\n',
  'more.csv': 'oak\nfir\n',
  'shorts.bin': new Uint8Array([1, 0, 255, 255, 0, 1, 0, 128]),
  '.pleat-0a1b2c3d-1-0123456789abcdef.tmp': '',
};

const unary = (field, op, expected) => [`f1opf2 t ${field} ${op} o`, { 't.o': expected }];
const binary = (fields, op, expected) => [`f1f2opf3 t ${fields} ${op} o`, { 't.o': expected }];
const scalar = (operands, op, expected) => [`f1s1opf2 t ${operands} ${op} o`, { 't.o': expected }];
const joined = (op, expected) => [`srt_join u v w r hi o ${op}`, { 'r.o': expected }];
const sets = (op, expected) => [`t1f1t2f2opt3f3 r hi u v ${op} z o`, { 'z.o': expected }];
const pairs = (blocks, mode, a, b) => [
  `copy_fld t c '' sizes n; f1opf2 sizes n ++ n; set_val sizes n 1:3 0; set_val sizes n 3:4 2; crossprod t a b z p q ${blocks} ${mode}`,
  { 'z.p': a, 'z.q': b },
];

export const CASES = [
  ['list_tbls; no_op', { prints: '0,d,d 1,r,r 2,t,t 3,u,u' }],
  ['is_tbl T; is_tbl z; is_fld r hi; is_fld r z; is_fld z z', { prints: '1,2 0,-1 1,3 0,-1 0,-1' }],
  ['is_aux_fld t n nn; is_aux_fld t a nn; is_aux_fld t s len; is_aux_fld t a off', { prints: '1,8 0,-1 1,10 0,-1' }],
  [
    'describe d; describe t c; describe u v srttype',
    { prints: '0,day,DATE,0,-1 1,price,"DECIMAL(5,2)",0,-1 c,t.c,I1,2,-1,-1,unsorted,0,2 ascending' },
  ],
  ['get_nR u; file_to_fld 3', { prints: '6 r:hi' }],
  [
    'delete t:d:r; dump $dir/t.csv $dir/f.csv',
    {
      files: {
        't.csv': 'id,name,nR\n0,u,6\n',
        'f.csv': 'id,tbl_id,name,fldtype,dict_tbl_id\n0,0,v,I4,-1\n1,0,w,I4,-1\n',
      },
    },
  ],
  ['list_files $dir; orphan_files $dir', { prints: '0,other.pleat .pleat-0a1b2c3d-1-0123456789abcdef.tmp' }],
  ['add_tbl t 3; get_nR t; describe t; app_tbl t t; mk_idx t i I1', { prints: '3', 't.i': 'I1 0 1 2 3 4 5' }],
  ['copy_tbl r t; app_tbl t r', { 't.name': 'SV p q z p q z' }],
  [
    'rename r u; rename u lo hi; is_tbl r; describe u',
    { prints: '0,-1 10,hi,I8,0,-1 11,name,SV,0,-1', 'u.hi': 'I8 0 3 3' },
  ],
  ['del_tbl t:r:d; del_fld u v:w; list_tbls; get_nR u; describe u', { prints: '0,u,u 6' }],
  ['delete u v; is_fld u v', { prints: '0,-1', 'u.w': 'I4 12 10 -2 5 7 1' }],
  [
    "set_meta t c cnt 2; set_meta u v srttype ascending; set_meta t '' is_dict_tbl false; set_meta t a fldtype F4",
    { 't.a': 'F4 6 -7 12 3' },
  ],
  [
    'dld z $dir/meta.csv $dir/data.csv ignore_hdr=[true]; dld z $dir/meta.csv $dir/data.csv ignore_hdr=true; dld y $dir/old-meta.csv $dir/more.csv; describe z kind dict_tbl_id; is_fld z skip',
    {
      prints: '1 0,-1',
      'z.id': 'I2 1 2 3',
      'z.kind': 'I4 1 0 1',
      'z.note': 'SV a,b - c',
      'kinds.txt': 'SV elm oak',
      'y.kind': 'I4 1 -',
    },
  ],
  [
    'pr_fld t a c; pr_fld t s 1:3; pr_fld d day; pr_fld t x y $dir/x.txt',
    { prints: '6 12 bee  2024-02-28 2024-03-01', files: { 'x.txt': '0.25\n9\n' } },
  ],
  [
    'binld z p:q I2:I2 shorts.bin $dir; add_fld t o file=[$dir/shorts.bin]:fldtype=[I2]',
    { 'z.p': 'I2 1 256', 'z.q': 'I2 -1 -32768', 't.o': 'I2 1 -1 256 -32768' },
  ],
  ['bindmp t c:n c o.bin $dir', { files: { 'o.bin': '\x01\x05\0\x01\x07\0' } }],
  [
    "f1opf2 t x op=conv:newtype=F4 f; f1opf2 t c op=conv:newtype=B y; mk_idx t i; bindmp t y:a:x:f:i '' $dir/o.bin; binld z y:a:x:f:i B:I4:F8:F4:I8 $dir/o.bin",
    {
      'z.y': 'B true false true false',
      'z.a': 'I4 6 -7 12 3',
      'z.x': 'F8 0.25 4 -2.75 9',
      'z.f': 'F4 0.25 4 -2.75 9',
      'z.i': 'I8 0 1 2 3',
    },
  ],
  [
    'import $dir/other.pleat t z; import $dir/other.pleat d t',
    { 'z.n': 'I2 5 - 7 -', 'z.s': 'SV ant bee - a.t', 't.price': 'DECIMAL(5,2) 1.25 2.50' },
  ],
  ['s_to_f r o op=[const]:val=[12:30]:fldtype=[TIME]', { 'r.o': 'TIME 12:30:00 12:30:00 12:30:00' }],
  [
    's_to_f t o op=[seq]:start=[1]:incr=[1]:fldtype=[I4]; s_to_f t f op=[seq]:incr=[-0.5]:fldtype=[F4]',
    { 't.o': 'I4 1 2 3 4', 't.f': 'F4 0 -0.5 -1 -1.5' },
  ],
  ['s_to_f d o op=[seq]:start=[2024-02-22]:incr=[7]:fldtype=[DATE]', { 'd.o': 'DATE 2024-02-22 2024-02-29' }],
  ["s_to_f r o op=[set_labels]:labels=[x,y's,z]", { 'r.o': "SV x y's z" }],
  [
    's_to_f d f op=const:val=0.1:fldtype=F4; pr_fld d f; get_val d f 0; f_to_s d f max',
    { prints: '0.1 0.1 0.1 0.1:2' },
  ],
  ['get_val t a 1; get_val t n 1; set_val t s 1:3 cow', { prints: '-7 ', 't.s': 'SV ant cow cow a.t' }],

  unary('x', 'op=[conv]:newtype=[I1]', 'I1 0 4 -2 9'),
  unary('y', 'op=[conv]:newtype=[F8]', 'F8 1 0 - 1'),
  unary('a', 'bitcount', 'I4 2 30 2 2'),
  [
    'f1opf2 t x abs o; f1opf2 t b op=conv:newtype=F8 b; set_val t o 2:3 16; f1opf2 t o sqrt p; f1opf2 t p reciprocal q',
    { 't.p': 'F8 0.5 2 4 3', 't.q': `F8 2 0.5 0.25 ${1 / 3}` },
  ],
  unary('k', '!', 'I4 0 1 0 0'),
  unary('a', 'op=~', 'I4 -7 6 -13 -4'),
  unary('n', '++', 'I2 6 - 8 -'),
  unary('x', '--', 'F8 -0.75 3 -3.75 8'),
  ["f1opf2 t b hash o; count_ht t o '' z; fop z count sort", { 'z.count': 'I4 1 1 2' }],
  unary('a', 'op=[shift]:val=[1]:newval=[0]', 'I4 0 6 -7 12'),
  unary('s', 'op=[shift]:val=[-3]', 'SV a.t - - -'),
  unary('a', 'op=[cum]:newtype=[I2]', 'I2 6 -1 11 14'),
  ['f1s1opf2 u w 5 == o; f1opf2 u o op=[smear]:plus=[1]:minus=[2] o', { 'u.o': 'I1 0 1 1 1 1 0' }],
  [
    's_to_f r p op=seq:start=0.025:incr=0.475:fldtype=F8; f1opf2 r p normal_cdf_inverse z; f1opf2 r z pval_from_zval p; set_meta r z fldtype DECIMAL(7,6); set_meta r p fldtype DECIMAL(7,6)',
    { 'r.z': 'DECIMAL(7,6) -1.959964 0.000000 1.959964', 'r.p': 'DECIMAL(7,6) 0.050000 1.000000 0.050000' },
  ],
  ...[
    ['+', 'I4 10 -5 15 6', 'I4 9 -4 15 6'],
    ['-', 'I4 2 -9 9 0', 'I4 3 -10 9 0'],
    ['*', 'I4 24 -14 36 9', 'I4 18 -21 36 9'],
    ['/', 'I4 1 -3 4 1', 'I4 2 -2 4 1'],
    ['%', 'I4 2 -1 0 0', 'I4 0 -1 0 0'],
    ['&', 'I4 4 0 0 3', 'I4 2 1 0 3'],
    ['|', 'I4 6 -5 15 3', 'I4 7 -5 15 3'],
    ['^', 'I4 2 -5 15 0', 'I4 5 -6 15 0'],
    ['<<', 'I4 96 -28 96 24', 'I4 48 -56 96 24'],
    ['>>', 'I4 0 -2 1 0', 'I4 0 -1 1 0'],
    ['<', 'I1 0 1 0 0', 'I1 0 1 0 0'],
    ['<=', 'I1 0 1 0 1', 'I1 0 1 0 1'],
    ['>', 'I1 1 0 1 0', 'I1 1 0 1 0'],
    ['>=', 'I1 1 0 1 1', 'I1 1 0 1 1'],
    ['==', 'I1 0 0 0 1', 'I1 0 0 0 1'],
    ['!=', 'I1 1 1 1 0', 'I1 1 1 1 0'],
  ].flatMap(([op, withField, withThree]) => [binary('a b', op, withField), scalar('a 3', op, withThree)]),
  binary('n x', '+', 'F8 5.25 - 4.25 -'),
  binary('y c', '&&', 'B true false - false'),
  binary('c y', '||', 'I1 1 0 1 1'),
  binary('k c', '&&!', 'I4 0 0 0 1'),
  [
    'f1f2opf3 t b a concat o; f1opf2f3 t o unconcat p q',
    { 't.o': 'I8 17179869190 12884901881 12884901900 12884901891', 't.p': 'I4 4 2 3 3', 't.q': 'I4 6 -7 12 3' },
  ],
  [
    'f1s1opf2 d price 0.125 * o; f1s1opf2 d day 2 + p; f1f2opf3 d p day - q',
    { 'd.o': 'DECIMAL(38,5) 0.15625 0.31250', 'd.p': 'DATE 2024-03-01 2024-03-03', 'd.q': 'I4 2 2' },
  ],
  scalar('s ant:bee', '==', 'I1 1 1 - 0'),
  scalar('c 1000', '<', 'I1 1 1 1 1'),
  scalar('a 3:12', '>&&<', 'I1 1 0 0 0'),
  scalar('a 3:12', '>=&&<=', 'I1 1 0 1 1'),
  scalar('a 3:12', '<||>', 'I1 0 1 0 0'),
  scalar('a 3:12', '<=||>=', 'I1 0 1 1 1'),
  [
    'w_is_if_x_then_y_else_z t o y a b; wisifxthenyelsez t p c s [none]',
    { 't.o': 'I4 6 2 - 3', 't.p': 'SV ant none - none' },
  ],
  [
    'pack t b:k:c 8:4:0 I4 o; unpack t o 8:4:0 4:4:1 I1:I2:B p:q:z',
    { 't.o': 'I4 1057 512 801 784', 't.p': 'I1 4 2 3 3', 't.q': 'I2 2 0 2 1', 't.z': 'B true false true false' },
  ],
  ['unpack t a 30 7 I1 o', { 't.o': 'I1 0 3 0 0' }],
  [
    'regex_match t s a.t exact o; regex_match t s a.t full p; regex_match t s e$ partial q',
    { 't.o': 'I1 0 0 - 1', 't.p': 'I1 1 0 - 1', 't.q': 'I1 0 1 - 0' },
  ],
  [
    'drop_nn_fld t n; drop_nn_fld t s none; drop_nn_fld t y',
    { 't.n': 'I2 5 0 7 0', 't.s': 'SV ant bee none a.t', 't.y': 'B true false false true' },
  ],
  [
    'copy_tbl t z; mk_nn_fld t c t a; mk_nn_fld z k t s; is_fld t c; is_fld z k',
    { prints: '0,-1 0,-1', 't.a': 'I4 6 - 12 -', 't.s': 'SV ant - - a.t' },
  ],
  ['break_nn_fld t n t o', { 't.n': 'I2 5 0 7 0', 't.o': 'I1 1 0 1 0' }],

  [
    'f_to_s t n op=[sum]; f_to_s t y sum; f_to_s t s min; f_to_s d day max; f_to_s t a mms',
    { prints: '12:2 2:3 a.t:3 2024-03-01:2 -7:12:14:4' },
  ],
  ['f_to_s u v approx_uq; f_to_s u v op=[get_idx]:val=[6]; f_to_s u v op=[get_idx]:val=[2]', { prints: '4:6 3 -1' }],
  [
    'f_to_s u v is_sorted; f_to_s u w is_sorted; f_to_s t n is_sorted; fop u w op=sort:order=dsc; f_to_s u w is_sorted',
    { prints: 'ascending unsorted unknown descending' },
  ],
  ['f1f2_to_s t c a sum; f1f2_to_s t y a min; f1f2_to_s t y n max', { prints: '18:2 3:2 5:1' }],
  ["count t k '' r o; count t k c r p", { 'r.o': 'I4 1 1 2', 'r.p': 'I4 0 0 2' }],
  ["countf t k x '' r o; countf t b a '' r p safe_mode=[false]", { 'r.o': 'F8 4 9 -2.5', 'r.p': 'I8 0 0 -7' }],
  ["count_ht t b '' z", { 'z.value': 'I4 2 3 4', 'z.count': 'I4 1 2 1' }],
  [
    "count_vals u v w z p q; count_vals t s '' y p",
    { 'z.p': 'I4 1 3 6 9', 'z.q': 'I8 12 8 12 1', 'y.p': 'SV a.t ant bee' },
  ],
  ['num_in_range u v r lo hi o', { 'r.o': 'I4 1 4 4' }],
  ['mk_bins u v z 2', { 'z.lb': 'I4 1 6', 'z.ub': 'I4 6 10', 'z.cnt': 'I8 3 3' }],
  [
    'add_tbl t 100; mk_idx t a I4; fop t a op=[saturate]:maxval=[3]; mk_bins t a z 3; mk_bins t a y 9',
    { 'z.lb': 'I4 0 2 3', 'z.cnt': 'I8 2 1 97', 'y.cnt': 'I8 1 1 1 97' },
  ],
  [
    'percentiles u v z 4',
    { 'z.min': 'I4 1 3 3 6', 'z.max': 'I4 1 3 3 9', 'z.avg': 'F8 1 3 3 7', 'z.cnt': 'I8 1 1 1 3' },
  ],
  [
    'fop t a op=[sort]:order=[asc]; fop t n op=[sort]:order=[dsc]',
    { 't.a': 'I4 -7 3 6 12', 't.n': 'I2 7 5 - -', 't.b': 'I4 4 2 3 3' },
  ],
  [
    'add_tbl z 50; mk_idx z i; dup_fld z i p; dup_fld z i q; fop z p op=permute:seed=1; fop z q op=permute:seed=1; f_to_s z p is_sorted; f1f2opf3 z p q == o; f_to_s z o sum; fop z p sort; f1f2opf3 z p i == o; f_to_s z o sum',
    { prints: 'unsorted 50:50 50:50' },
  ],
  ['fop t k op=[zero_after_n]:n=[2]', { 't.k': 'I4 2 0 2 0' }],
  ['sortf1f2 u v w D_', { 'u.v': 'I4 9 6 6 3 3 1', 'u.w': 'I4 1 5 7 10 -2 12' }],
  ['sortf1f2 u v w AD', { 'u.w': 'I4 12 10 -2 7 5 1' }],
  ['copy_fld r lo 0:2 z lo; copy_fld r hi 0:2 z hi; rng_sort u w z lo hi A', { 'u.w': 'I4 10 12 -2 1 5 7' }],
  ["count t k '' r cnt; lkp_sort t k r cnt i o", { 't.i': 'I8 1 3 0 2', 't.o': 'I4 0 1 2 2' }],
  ['copy_fld t s y z o; copy_fld u w 1:3 z p', { 'z.o': 'SV ant a.t', 'z.p': 'I4 10 -2' }],
  ['copy_fld_ranges u w r lo hi z o', { 'z.o': 'I4 12 10 5 7 1 5 7 1' }],
  ['add_tbl z 4; mv_fld t s z; is_fld t s', { prints: '0,-1', 'z.s': 'SV ant bee - a.t' }],
  ['xfer r name t k o', { 't.o': 'SV z p z q' }],
  ['stride u w 1 2 z o 9; stride u w 0 2 y o 2', { 'z.o': 'I4 10 5 1', 'y.o': 'I4 12 -2' }],
  [
    'subsample u w 6 z o; add_tbl t 99; mk_idx t i; subsample t i 7 y i seed=[3]; f_to_s y i is_sorted; f_to_s y i approx_uq',
    { prints: 'ascending 7:7', 'z.o': 'I4 12 10 -2 5 7 1' },
  ],
  ["is_a_in_b t a u v o; is_a_in_b t a u v '' w p", { 't.o': 'I1 1 0 0 1', 't.p': 'I4 5 - - 10' }],
  ['is_A_in_b u v r hi o', { 'u.o': 'I1 0 0 0 1 1 0' }],
  joined('reg', 'I4 - 5 5'),
  joined('min', 'I4 - 5 5'),
  joined('max', 'I4 - 7 7'),
  joined('sum', 'I8 - 12 12'),
  joined('cnt', 'I8 - 2 2'),
  ['srt_join u v w u v o and', { 'u.o': 'I4 12 10 10 5 5 1' }],
  ['set_meta u w fldtype I8; srt_join u v w u v o or', { 'u.o': 'I8 12 -2 -2 7 7 1' }],
  ["rng_join r name lo hi u v o; rng_join r '' lo hi u v p", { 'u.o': 'SV p q q q q -', 'u.p': 'I4 0 1 1 1 1 -' }],
  sets('union', 'I8 1 2 3 6 9'),
  sets('intersection', 'I8 6'),
  sets('a_minus_b', 'I8 2'),
  sets('pvalcalc', `F8 ${5 / 6} 0.5 0.5`),
  ["crossprod r lo name z p q '' '' complete", { 'z.p': 'I8 0 0 0 3 3 3 3 3 3', 'z.q': 'SV p q z p q z p q z' }],
  pairs("'' ''", 'upper_triangular_minus_diagonal', 'I4 6 6 6 -7 -7 12', 'I4 2 3 3 3 3 3'),
  pairs('sizes n', 'upper_triangular', 'I4 6 6 -7 12 12 3', 'I4 4 2 2 3 3 3'),
  [
    'g_load t a first; g_load u v second; g_load t k first; g_info',
    { needsGpu: true, prints: /^0,\d+,t.k,t,k,first 1,\d+,u.v,u,v,second$/ },
  ],

  [
    "start_compound; f1f2opf3 t a b + x'; f1opf2 t x' ++ a; f1opf2 t x' cum o; A=f_to_s t x' sum; B= q f_to_s t a max; stop_compound; is_fld t x'; f1s1opf2 t b $B + b",
    { prints: 'A=26:4 B=16:4 0,-1', 't.a': 'I4 11 -4 16 7', 't.o': 'I8 10 5 20 26', 't.b': 'I4 20 18 19 19' },
  ],
  [`assign t "p' = a + x;q' = (int)p';r' = p' > q';m' = a*-2;w = r' ? m' : b"`, { 't.w': 'I4 -12 2 -24 3' }],
];
