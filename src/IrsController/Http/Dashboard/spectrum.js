// The array factor from a padded two-dimensional FFT. A large panel's lobes are narrower than a degree, so each degree
// takes the strongest value within it; a sample at its centre alone would miss them.
const RADIANS = Math.PI / 180;
const BINS_PER_LOBE = 4;
const SMOOTH_BINS = 512;

// Up to this length a side's lobes are several degrees wide, and the centres alone place their peaks better.
const SHORT_WAVELENGTHS = 12;

// `re` and `im` hold each element's field, row by row from the top left. Returns powers, indexed
// [90 - elevation][90 + azimuth].
export function powersByDegree(re, im, columns, rows, pitch) {
  const across = binCount(columns, columns * rows);
  const down = binCount(rows, columns * rows);
  const spectrum = powerSpectrum(re, im, columns, rows, across, down);
  const at = (column, row) => spectrum[(column & (across - 1)) * down + (row & (down - 1))];
  const sines = Float64Array.from({ length: 363 }, (_, i) => Math.sin(Math.min(90, Math.abs(i - 181) / 2) * RADIANS));
  const sine = degrees => Math.sign(degrees) * sines[181 + 2 * degrees];
  const maxColumns = columns * pitch.columnWavelengths > SHORT_WAVELENGTHS ? across : 0;
  const maxRows = rows * pitch.rowWavelengths > SHORT_WAVELENGTHS ? down : 0;

  const powers = new Float32Array(181 * 181);
  for (let elevation = -90; elevation <= 90; elevation++) {
    const rowAt = degrees => -down * pitch.rowWavelengths * sine(degrees);
    const binsPerSine = across * pitch.columnWavelengths * Math.cos(elevation * RADIANS);
    const row = rowAt(elevation);
    const rowsWithin = binsWithin(rowAt(elevation + 0.5), row, rowAt(elevation - 0.5), maxRows);
    for (let azimuth = -90; azimuth <= 90; azimuth++) {
      const column = binsPerSine * sine(azimuth);
      const from = binsPerSine * sine(azimuth - 0.5);
      let strongest = 0;
      for (const x of binsWithin(from, column, binsPerSine * sine(azimuth + 0.5), maxColumns)) {
        for (const y of rowsWithin) strongest = Math.max(strongest, interpolate(at, x, y));
      }
      powers[(90 - elevation) * 181 + 90 + azimuth] = strongest;
    }
  }
  return powers;
}

// A short side gets more bins than its lobes need, so that its curves are smooth.
function binCount(length, elements) {
  const smooth = Math.min(SMOOTH_BINS, length * (elements > 4096 ? 8 : 32));
  return length === 1 ? 1 : 2 ** Math.ceil(Math.log2(Math.max(smooth, BINS_PER_LOBE * length)));
}

// The centre, and up to `most` whole bins.
function binsWithin(from, centre, to, most) {
  const bins = [centre];
  for (let bin = Math.ceil(from); bin < to && bins.length <= most; bin++) bins.push(bin);
  return bins;
}

function interpolate(at, x, y) {
  const column = Math.floor(x);
  const row = Math.floor(y);
  const right = x - column;
  const upper = at(column, row) * (1 - right) + at(column + 1, row) * right;
  const lower = at(column, row + 1) * (1 - right) + at(column + 1, row + 1) * right;
  return upper + (lower - upper) * (y - row);
}

// Indexed [column bin][row bin].
function powerSpectrum(re, im, columns, rows, across, down) {
  const transformRow = fourier(across);
  const lines = Array.from({ length: rows }, (_, row) => {
    const line = { re: new Float32Array(across), im: new Float32Array(across) };
    line.re.set(re.subarray(row * columns, (row + 1) * columns));
    line.im.set(im.subarray(row * columns, (row + 1) * columns));
    transformRow(line);
    return line;
  });

  const transformColumn = fourier(down);
  const line = { re: new Float32Array(down), im: new Float32Array(down) };
  const spectrum = new Float32Array(across * down);
  for (let column = 0; column < across; column++) {
    for (let row = 0; row < down; row++) {
      line.re[row] = row < rows ? lines[row].re[column] : 0;
      line.im[row] = row < rows ? lines[row].im[column] : 0;
    }
    transformColumn(line);
    for (let row = 0; row < down; row++) spectrum[column * down + row] = line.re[row] ** 2 + line.im[row] ** 2;
  }
  return spectrum;
}

// An in-place radix-2 transform with a positive exponent.
function fourier(size) {
  const cos = Float64Array.from({ length: size >> 1 }, (_, i) => Math.cos((2 * Math.PI * i) / size));
  const sin = Float64Array.from({ length: size >> 1 }, (_, i) => Math.sin((2 * Math.PI * i) / size));
  const reversed = new Uint32Array(size);
  for (let i = 1; i < size; i++) reversed[i] = (reversed[i >> 1] >> 1) | (i & 1 ? size >> 1 : 0);
  const reorder = values => {
    for (let i = 0; i < size; i++) {
      if (i >= reversed[i]) continue;
      const value = values[i];
      values[i] = values[reversed[i]];
      values[reversed[i]] = value;
    }
  };

  return ({ re, im }) => {
    reorder(re);
    reorder(im);
    for (let half = 1; half < size; half *= 2) {
      const stride = size / (2 * half);
      for (let start = 0; start < size; start += 2 * half) {
        for (let a = start, turn = 0; a < start + half; a++, turn += stride) {
          const b = a + half;
          const real = re[b] * cos[turn] - im[b] * sin[turn];
          const imaginary = re[b] * sin[turn] + im[b] * cos[turn];
          re[b] = re[a] - real;
          im[b] = im[a] - imaginary;
          re[a] += real;
          im[a] += imaginary;
        }
      }
    }
  };
}
