#set page(paper: "a4", margin: (x: 2.2cm, y: 2.2cm), numbering: "1")
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
#set par(justify: true)
#set table(stroke: (_, y) => (bottom: if y == 0 { 0.7pt } else { 0.3pt + luma(200) }), inset: 4.5pt)
#show table: set text(size: 9pt)
#show table: set par(justify: false)
#show table.cell: set align(left + horizon)
#show table.cell.where(y: 0): strong
#show heading: set par(justify: false)
#show heading: set block(above: 1.5em, below: 0.9em)
#show heading.where(level: 1): set text(size: 17pt)
// A picture stays on the page of the caption that follows it.
#show box: it => if it.body != none and it.body.func() == image { block(sticky: true, it.body) } else { it }

