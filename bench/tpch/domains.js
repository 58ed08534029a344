// The values that the TPC-H specification gives its columns (clause 4.2).
const words = (text) => text.trim().split(/\s+/);

export const REGIONS = ['AFRICA', 'AMERICA', 'ASIA', 'EUROPE', 'MIDDLE EAST'];

/** In the order of their keys, each with its region. */
export const NATIONS = Object.entries({
  ...{ ALGERIA: 0, ARGENTINA: 1, BRAZIL: 1, CANADA: 1, EGYPT: 4, ETHIOPIA: 0, FRANCE: 3, GERMANY: 3, INDIA: 2 },
  ...{ INDONESIA: 2, IRAN: 4, IRAQ: 4, JAPAN: 2, JORDAN: 4, KENYA: 0, MOROCCO: 0, MOZAMBIQUE: 0, PERU: 1 },
  ...{ CHINA: 2, ROMANIA: 3, 'SAUDI ARABIA': 4, VIETNAM: 2, RUSSIA: 3, 'UNITED KINGDOM': 3, 'UNITED STATES': 1 },
}).map(([name, region]) => ({ name, region }));

export const SEGMENTS = words('AUTOMOBILE BUILDING FURNITURE HOUSEHOLD MACHINERY');
export const PRIORITIES = ['1-URGENT', '2-HIGH', '3-MEDIUM', '4-NOT SPECIFIED', '5-LOW'];
export const INSTRUCTIONS = ['COLLECT COD', 'DELIVER IN PERSON', 'NONE', 'TAKE BACK RETURN'];
export const MODES = ['AIR', 'FOB', 'MAIL', 'RAIL', 'REG AIR', 'SHIP', 'TRUCK'];

export const TYPE_PARTS = [
  words('ECONOMY LARGE MEDIUM PROMO SMALL STANDARD'),
  words('ANODIZED BRUSHED BURNISHED PLATED POLISHED'),
  words('BRASS COPPER NICKEL STEEL TIN'),
];
export const CONTAINER_PARTS = [words('JUMBO LG MED SM WRAP'), words('BAG BOX CAN CASE DRUM JAR PACK PKG')];

export const COLOURS = words(`
  almond antique aquamarine azure beige bisque black blanched blue blush brown burlywood burnished chartreuse
  chiffon chocolate coral cornflower cornsilk cream cyan dark deep dim dodger drab firebrick floral forest frosted
  gainsboro ghost goldenrod green grey honeydew hot indian ivory khaki lace lavender lawn lemon light lime linen
  magenta maroon medium metallic midnight mint misty moccasin navajo navy olive orange orchid pale papaya peach peru
  pink plum powder puff purple red rose rosy royal saddle salmon sandy seashell sienna sky slate smoke snow spring
  steel tan thistle tomato turquoise violet wheat white yellow`);

/** The words that query 13 looks for in comments. */
export const SOUGHT_ADJECTIVES = words('express pending special unusual');
export const SOUGHT_NOUNS = words('accounts deposits packages requests');
