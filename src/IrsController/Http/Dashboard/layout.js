// Where each element is drawn. A panel that would be a hairline, as with a prime number of elements, is folded into
// bands, as text is into lines.
const FOLD_ABOVE_RATIO = 8;
const FOLD_BELOW_PX = 16;
const GAP_CELLS = 0.4;

export class Layout {
  constructor({ columns, elements }, pitch, width, height) {
    const rows = Math.ceil(elements / columns);
    const aspect = pitch ? pitch.rowWavelengths / pitch.columnWavelengths : 1;
    const wide = columns >= rows;
    const length = Math.max(columns, rows);
    const fold = perBand => {
      const bands = Math.ceil(length / perBand);
      const depth = bands * (Math.min(columns, rows) + GAP_CELLS) - GAP_CELLS;
      const cellsAcross = wide ? perBand : depth;
      const cellsDown = wide ? depth : perBand;
      const cellWidth = Math.min(width / cellsAcross, height / cellsDown / aspect);
      const left = (width - cellsAcross * cellWidth) / 2;
      const top = (height - cellsDown * cellWidth * aspect) / 2;
      return { bands, perBand, cellWidth, cellHeight: cellWidth * aspect, left, top };
    };

    let best = fold(length);
    if (length > FOLD_ABOVE_RATIO * Math.min(columns, rows) && best.cellWidth < FOLD_BELOW_PX) {
      for (let bands = 2; bands * bands <= 4 * length; bands++) {
        const folded = fold(Math.ceil(length / bands));
        if (folded.cellWidth > best.cellWidth) best = folded;
      }
    }
    Object.assign(this, { columns, rows, elements, wide }, best);
  }

  get note() {
    if (this.bands === 1) return "";
    const grid = `${this.rows} × ${this.columns}`;
    return `The ${grid} grid is folded into ${this.bands} bands; Surface:Columns sets its width.`;
  }

  corner(element) {
    const { across, down } = this.#cell(element, GAP_CELLS);
    return [this.left + across * this.cellWidth, this.top + down * this.cellHeight];
  }

  elementAt(x, y) {
    const across = (x - this.left) / this.cellWidth;
    const down = (y - this.top) / this.cellHeight;
    const along = Math.floor(this.wide ? across : down);
    const depth = this.wide ? down : across;
    const bandDepth = (this.wide ? this.rows : this.columns) + GAP_CELLS;
    const within = Math.floor(depth % bandDepth);
    const place = Math.floor(depth / bandDepth) * this.perBand + along;
    const column = this.wide ? place : within;
    const element = (this.wide ? within : place) * this.columns + column;
    const inside = along >= 0 && along < this.perBand && depth >= 0 && column < this.columns;
    return inside && element < this.elements ? element : null;
  }

  // From one pixel an element, drawn scaled: far quicker than a rectangle each.
  paint(pen, colourAt) {
    const { wide, bands, perBand } = this;
    const across = wide ? perBand : this.columns;
    const down = wide ? this.rows : perBand;
    const image = new ImageData(wide ? across : across * bands, wide ? down * bands : down);
    for (let element = 0; element < this.elements; element++) {
      const cell = this.#cell(element, 0);
      const offset = 4 * (cell.down * image.width + cell.across);
      image.data.set(colourAt(element), offset);
      image.data[offset + 3] = 255;
    }

    const pixels = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
    pixels.getContext("2d").putImageData(image, 0, 0);
    pen.imageSmoothingEnabled = false;
    for (let band = 0; band < bands; band++) {
      const source = wide ? [0, band * down] : [band * across, 0];
      const corner = this.corner(band * perBand * (wide ? 1 : this.columns));
      pen.drawImage(pixels, ...source, across, down, ...corner, across * this.cellWidth, down * this.cellHeight);
    }
  }

  // Parts the cells, where they are large enough for that.
  rule(pen, colour) {
    const cell = Math.min(this.cellWidth, this.cellHeight);
    if (cell < 10) return;
    pen.beginPath();
    for (let element = 0; element < this.elements; element++) {
      pen.rect(...this.corner(element), this.cellWidth, this.cellHeight);
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth: cell / 12 });
    pen.stroke();
  }

  #cell(element, gapCells) {
    const { columns, rows, perBand } = this;
    const column = element % columns;
    const row = Math.floor(element / columns);
    return this.wide
      ? { across: column % perBand, down: row + Math.floor(column / perBand) * (rows + gapCells) }
      : { across: column + Math.floor(row / perBand) * (columns + gapCells), down: row % perBand };
  }
}
