import { literal } from '../../tables/sql';
import type { NumberCodes } from '../../values/number-codes';

const withColon = /^(\d\d?):(\d\d)(?::\d\d)?(?: ?([ap])\.?m\.?)?$/i;

/** BTS and NOAA write 17:05 as 1705. A spreadsheet may have made it `17:05:00` or `5:05 PM`. */
export const clockCodes: NumberCodes = {
  plain(text) {
    const [, hour, minute, half] = withColon.exec(text) ?? [];
    if (!hour) return text;
    return half ? `${(Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0)}${minute}` : hour + minute;
  },
};

/** 2400 is the midnight that ends the day. */
export const isClockTime = (time: number): boolean =>
  Number.isInteger(time) && time >= 0 && time <= 2400 && time % 100 < 60;
export const isClockTimeSql = (time: string): string =>
  `(${time} = floor(${time}) AND ${time} BETWEEN 0 AND 2400 AND ${time} % 100 < 60)`;

export const flagCodes: NumberCodes = {
  plain: (text) => (/^(true|yes)$/i.test(text) ? '1' : /^(false|no)$/i.test(text) ? '0' : text),
};

/** Alone: M is missing, T a trace, VR variable and * not reported. After a number: s is suspect and V variable. */
const noaaMarks = String.raw`^(?:[MmT]|VRB?|\*+)$|(\d)[sV*]{1,2}$`;
const noaaPattern = new RegExp(noaaMarks);

export const noaaCodes: NumberCodes = {
  plain: (text) => text.replace(noaaPattern, '$1'),
  sql: (text) => `regexp_replace(${text}, ${literal(noaaMarks)}, '\\1')`,
};
