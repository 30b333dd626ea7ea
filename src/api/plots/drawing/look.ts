export interface Look {
  theme: 'light' | 'dark';
  /** In pixels, as is the height. */
  width: number;
  height: number;
}

/** These match the console's colours in `web/styles/tokens.css`. */
export const palettes = {
  light: {
    surface: '#ffffff',
    text: '#1c1f23',
    muted: '#5f6670',
    rule: '#e9e7e2',
    axis: '#c4c1b9',
    main: '#2f6f8f',
    soft: '#cfe2ec',
    contrast: '#c47a00',
    further: ['#c47a00', '#4d8a3d', '#a0477f', '#1c1f23'],
    ramp: ['#eef5f8', '#8dbbd1', '#17465e'],
  },
  dark: {
    surface: '#1a1d21',
    text: '#ecebe7',
    muted: '#a0a6af',
    rule: '#2a2e34',
    axis: '#4a5058',
    main: '#6db3d6',
    soft: '#26414f',
    contrast: '#f5c142',
    further: ['#f5c142', '#8cc97b', '#e08fc2', '#ecebe7'],
    ramp: ['#1f2e37', '#3c7b9b', '#bfe4f7'],
  },
};
export type Palette = typeof palettes.light;

export interface Canvas {
  width: number;
  height: number;
  colours: Palette;
}
