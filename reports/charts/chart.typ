// One figure. Its places are in points, and its words are strings, which Typst prints as they are.
#let chart = json(bytes(sys.inputs.content))
#set document(date: none)
#set page(width: chart.width * 1pt, height: auto, margin: 0pt)
#set text(font: ("Libertinus Serif", "STIXGeneral", "DejaVu Sans"), size: 8.5pt)
#set par(leading: 0.4em)

#let at(x, y, body) = place(top + left, dx: x * 1pt, dy: y * 1pt, body)
// Words that are set from a point, on the `side` of a box that is wider than any of them.
#let words(x, y, side, body) = {
  let shift = if side.x == center { 200 } else if side.x == right { 400 } else { 0 }
  let rise = if side.y == horizon { 20 } else if side.y == bottom { 40 } else { 0 }
  at(x - shift, y - rise, box(width: 400pt, height: 40pt, align(side, body)))
}
#let hatch = tiling(size: (5pt, 5pt), line(start: (0pt, 5pt), end: (5pt, 0pt), stroke: 0.4pt + luma(140)))
#let outlines = (
  "D": ((0, -1.4), (1.4, 0), (0, 1.4), (-1.4, 0)),
  "s": ((-1, -1), (1, -1), (1, 1), (-1, 1)),
  "^": ((0, -1), (1, 1), (-1, 1)),
  "<": ((-1, 0), (1, 1), (1, -1)),
  ">": ((1, 0), (-1, 1), (-1, -1)),
  "x": ((-1, -1), (1, 1), (0, 0), (1, -1), (-1, 1), (0, 0)),
)

#let marker(look) = {
  let (r, colour) = (look.size / 2 * 1pt, rgb(look.colour))
  let paint = (stroke: (paint: colour, thickness: 0.7pt, join: "round"), fill: if look.hollow { white } else { colour })
  if look.marker == "o" { place(dx: -r, dy: -r, circle(radius: r, ..paint)) } else {
    place(polygon(..paint, ..outlines.at(look.marker).map(((x, y)) => (x * r, y * r))))
  }
}

#let trace(look, points, marked) = {
  let dash = if look.dash != () { look.dash.map(length => length * look.width * 1pt) }
  let pen = if look.width > 0 { (paint: rgb(look.colour), thickness: look.width * 1pt, dash: dash, join: "round") }
  let points = points.map(((x, y)) => (x * 1pt, y * 1pt))
  if look.fill == "" {
    at(0, 0, curve(stroke: pen, curve.move(points.first()), ..points.slice(1).map(curve.line)))
  } else {
    let fill = if look.fill == "hatch" { hatch } else if look.fill != "none" { rgb(look.fill) }
    at(0, 0, polygon(stroke: pen, fill: fill, ..points))
  }
  if look.marker != "" {
    let shape = marker(look)
    for (x, y) in marked { at(x, y, box(shape)) }
  }
}

#let rule(from, to) = at(0, 0, line(start: from.map(x => x * 1pt), end: to.map(x => x * 1pt), stroke: 0.5pt))

#let plot(it) = {
  let (_, _, wide, tall) = it.box
  // A marker at either end is drawn whole.
  at(-3, 0, box(width: (wide + 6) * 1pt, height: tall * 1pt, clip: true, inset: (x: 3pt), {
    for each in it.traces { trace(..each) }
  }))
  rule((0, tall), (wide, tall))
  for (x, label) in it.x_ticks {
    rule((x, tall), (x, tall + 2.5))
    words(x, tall + 5, center + top, label)
  }
  for (y, label) in it.y_ticks {
    if not it.of_rows { rule((-2.5, y), (0, y)) }
    words(-4.5, y, right + horizon, label)
  }
  words(wide / 2, tall + 16, center + top, it.x_label)
  let title = text(9pt, weight: "bold", it.title)
  if it.of_rows { words(wide / 2, -6, center + bottom, title) } else {
    rule((0, 0), (0, tall))
    words(-16, -15.5, left + bottom, title)
    words(-16, -6, left + bottom, text(8pt, fill: luma(68), it.unit))
  }
}

#let key((label, look)) = box(grid(columns: (27pt, auto), align: left, box(height: 5.5pt, {
  if look.fill == "" { trace(look, ((0, 3), (22, 3)), ((11, 3),)) } else {
    trace(look, ((0, 0), (22, 0), (22, 6), (0, 6)), ())
  }
}), label))

#block(width: 100%, height: chart.height * 1pt, below: 0pt, {
  for it in chart.plots { at(it.box.at(0), it.box.at(1), box(plot(it))) }
  if chart.spare != none {
    let (x, y, wide, tall) = chart.spare
    let keys = stack(spacing: 6pt, ..chart.legend.map(key))
    at(x - 18, y, box(width: (wide + 22) * 1pt, height: tall * 1pt, align(horizon, keys)))
  }
})
#if chart.spare == none and chart.legend != () {
  set par(leading: 6pt)
  block(width: 100%, above: 0pt, inset: (top: 5pt, bottom: 4pt), align(center, chart.legend.map(key).join(h(14pt, weak: true))))
}
