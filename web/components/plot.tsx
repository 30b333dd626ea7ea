import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { saveFile } from '../api/files';
import { useStore } from '../state/store';
import { theme } from '../state/theme';
import { useAction } from '../state/use-action';
import { useLoad } from '../state/use-load';
import { Failure, Skeleton } from './feedback';

const HEIGHT = 380;
const MIN_WIDTH = 280;
const MAX_WIDTH = 2000;

interface Look {
  theme: 'light' | 'dark';
  width: number;
  height: number;
}

interface PlotProps {
  name: string;
  title: string;
  /** What the picture depends on, beside its title. */
  variant?: string;
  picture: (look: Look, signal: AbortSignal) => Promise<Blob>;
  data: () => Promise<Blob>;
}

function Picture({ name, title, variant, picture, data, width }: PlotProps & { width: number }): VNode {
  const look = { theme: useStore(theme), width, height: HEIGHT };
  const { value, error } = useLoad((signal) => picture(look, signal), [title, variant, look.theme, width]);
  const saveData = useAction(async () => saveFile(await data(), `${name}.json`));
  // An image runs no script, and a fetch, unlike an image's own request, can carry the key.
  const url = useMemo(() => value && URL.createObjectURL(value), [value]);
  useEffect(() => () => url && URL.revokeObjectURL(url), [url]);
  const fault = error ?? saveData.error;
  if (fault || !value) return <div>{fault ? <Failure error={fault} /> : <Skeleton />}</div>;
  return (
    <>
      <div>
        <img src={url} alt={title} />
      </div>
      <figcaption>
        <button
          class="button quiet compact"
          aria-label={`Save ${title} as SVG`}
          onClick={() => saveFile(value, `${name}.svg`)}
        >
          SVG
        </button>
        <button
          class="button quiet compact"
          aria-label={`Save ${title} as JSON`}
          onClick={() => saveData.run()}
        >
          JSON
        </button>
      </figcaption>
    </>
  );
}

/** Drawn by the service at the width that it has on the page, so that its text is never scaled. */
export function Plot(props: PlotProps): VNode {
  const frame = useRef<HTMLElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    let timer: number | undefined;
    const measure = (): void =>
      setWidth(Math.min(MAX_WIDTH, Math.max(MIN_WIDTH, frame.current?.clientWidth ?? 0)));
    const observer = new ResizeObserver(() => {
      clearTimeout(timer);
      timer = setTimeout(measure, 150);
    });
    if (frame.current) observer.observe(frame.current);
    measure();
    return () => {
      observer.disconnect();
      clearTimeout(timer);
    };
  }, []);
  return (
    <figure class="plot" ref={frame}>
      {width > 0 && <Picture {...props} width={width} />}
    </figure>
  );
}
