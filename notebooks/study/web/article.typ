#set page(paper: "a4", margin: (x: 2.2cm, y: 2cm), numbering: "1")
#set text(font: "Libertinus Serif", size: 10pt, lang: "en", region: "gb")
#set par(justify: true)
#set table(stroke: (_, y) => (bottom: if y == 0 { 0.7pt } else { 0.3pt + luma(200) }), inset: (x: 5pt, y: 3.8pt))
#show table: set text(size: 9pt)
#show table: set par(justify: false)
#show table.cell: set align(left + horizon)
#show table.cell.where(y: 0): strong
#show heading: set par(justify: false)
#show heading: set block(above: 1.5em, below: 0.9em)
#show heading.where(level: 1): set text(size: 17pt)
// A picture floats with its caption, so that text fills the page that it does not fit.
// The first stays under the title.
#let pictures = counter("pictures")
#let picture(drawn, caption) = context {
  let whole = block(breakable: false, align(center, box(width: 84%, drawn)) + caption)
  if pictures.get() == (0,) { whole } else { place(top, float: true, align(left, whole)) }
  pictures.step()
}
// No picture floats past the next main heading.
#show heading.where(level: 2): it => { place.flush(); it }
#set place(clearance: 2em)

