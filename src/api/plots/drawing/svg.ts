// The whole bundle is one file, and loads about three times as fast as the modules of the parts in use.
import { format, init } from 'echarts';
import type { Chart } from '../charts/chart';
import { printable } from './axes';
import { type Look, palettes } from './look';
import { marksOf } from './marks';
import { inDrawableUnits } from './units';

const MARGIN = 16;
const fontFamily = 'system-ui, Helvetica, Arial, sans-serif';

/** Names the picture for screen readers, and drops ECharts' hover styles, which a still picture never uses. */
function finish(svg: string, { title, subtitle }: Chart): string {
  const text = (words: string): string => format.encodeHTML(printable(words));
  return svg
    .replace(/\p{Cs}/gu, '') // ECharts can cut a long label in the middle of a surrogate pair.
    .replace(/<style[^]*<\/style>/, '')
    .replace(/<[a-z][^>]*>/g, (tag) => tag.replace(/ (ecmeta_\w+|class)="[^"]*"/g, ''))
    .replace(/>/, () => ` role="img"><title>${text(title)}</title><desc>${text(subtitle)}</desc>`);
}

export function drawSvg(chart: Chart, { theme, width, height }: Look): string {
  const colours = palettes[theme];
  const marks = marksOf(inDrawableUnits(chart), { width, height, colours });
  const room = { width: width - 2 * MARGIN - 16, ellipsis: '…' };
  const wraps = chart.subtitle.length * 6.2 > room.width;
  const drawing = init(null, null, { renderer: 'svg', ssr: true, width, height });
  try {
    drawing.setOption({
      animation: false,
      useUTC: true,
      backgroundColor: colours.surface,
      textStyle: { fontFamily },
      title: {
        text: printable(chart.title),
        subtext: printable(chart.subtitle),
        left: MARGIN,
        top: MARGIN,
        padding: 0,
        itemGap: 7,
        textStyle: { ...room, overflow: 'truncate', color: colours.text, fontSize: 15, fontWeight: 600 },
        subtextStyle: { ...room, overflow: 'break', color: colours.muted, fontSize: 12, lineHeight: 16 },
      },
      grid: {
        // ECharts can only estimate the widths of labels, and some fonts are wider.
        left: MARGIN + 4,
        right: MARGIN + 4,
        top: wraps ? 86 : 70,
        bottom: marks.legend || marks.visualMap ? 38 : 12,
        outerBoundsMode: 'same',
        outerBoundsContain: 'all',
      },
      ...marks,
    });
    return finish(drawing.renderToSVGString(), chart);
  } finally {
    drawing.dispose();
  }
}
