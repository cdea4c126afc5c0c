// The report's design. All its words come as strings in JSON, which Typst prints as
// they are; nothing here evaluates them.
#let report = json(bytes(sys.inputs.content))
#let ink = rgb("#12355b")
#let muted = luma(70)
#let room = (width: 16cm, height: 25.1cm)

#let equations = (
  var: $ x_(i t) = d_(i t) + A_1 x_(i, t-1) + dots.c + A_p x_(i, t-p) + u_(i t) $,
  multiplier: $ sum_(j=0)^h y_(i, t+j) = m_h sum_(j=0)^h g_(i, t+j) + "controls"_(i t) + v_(i, t+h) $,
  distance: $ hat(Theta) = op("arg min", limits: #true)_Theta
    [hat(r) - r(Theta)]' W [hat(r) - r(Theta)] $,
  posterior: $ log p(Theta | hat(r)) = log p(Theta) - N / 2 log 2 pi + 1 / 2 log det W
    - 1 / 2 [hat(r) - r(Theta)]' W [hat(r) - r(Theta)] $,
  efficient: $ "Var"(hat(Theta)) = (J' V^(-1) J)^(-1) $,
  sandwich: $ "Var"(hat(Theta)) = (J' W J)^(-1) J' W V W J (J' W J)^(-1) $,
)

#set document(title: report.title, date: none)
#set text(font: ("Libertinus Serif", "STIXGeneral", "DejaVu Sans"), size: 10.5pt, lang: "en", region: "gb")
#set par(justify: true, leading: 0.6em, spacing: 1.05em)
#set list(indent: 0.3em, spacing: 0.7em, marker: text(fill: ink)[•])
#set page(paper: "a4", margin: (x: (21cm - room.width) / 2, y: (29.7cm - room.height) / 2), footer: context {
  set text(size: 8.5pt, fill: muted)
  let running = report.title.clusters()
  if here().page() > 1 {
    if running.len() > 90 { running.slice(0, 90).join() + "…" } else { report.title }
  }
  h(1fr)
  counter(page).display()
})
#show heading: set text(fill: ink)
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 1): set block(above: 1.7em, below: 0.9em)
#show heading.where(level: 2): set text(size: 11pt)
#show heading.where(level: 2): set block(above: 1.4em, below: 0.8em)
#show raw: set text(size: 8.3pt)

// A path or a hash has no spaces, and must still be able to break at the margin.
#let endless = regex("\S{36,}")
#let unbroken(words) = if not words.contains(endless) { words } else {
  show endless: it => it.text.clusters().map(box).join()
  words
}

#let refer(name) = if name in report.numbers {
  link(label(name), report.numbers.at(name).join("\u{a0}"))
} else { report.elsewhere.at(name) }

#let spans(paragraph) = for (style, words) in paragraph.spans {
  if style == "strong" { strong(words) } else if style == "code" { raw(words) } else if (
    style == "reference"
  ) { refer(words) } else { unbroken(words) }
}

// The tree of an economy's equation, as in mathematics.py.
#let formula((kind, ..parts)) = {
  if kind in ("letter", "sign") { return [#symbol(parts.first())] }
  if kind in ("word", "number") { return [#parts.first()] }
  let lone = kind == "bar" and parts.first().first() == "letter"
  let parts = parts.map(formula)
  if kind == "row" { parts.join() } else if kind == "brackets" { math.class("normal", $(#parts.first())$) } else if (
    kind == "bar"
  ) { if lone { math.macron(..parts) } else { math.overline(..parts) } } else if kind == "fraction" { math.frac(..parts) } else {
    math.attach(parts.at(0), br: parts.at(1), tr: parts.at(2))
  }
}

#let table-row(cells, columns) = for (k, (words, padding)) in cells.enumerate() {
  if type(words) == array {
    (table.cell(inset: (y: 3.5pt), align: horizon, {
      set par(hanging-indent: 1.5em, leading: 0.9em)
      show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds")
      par(math.equation(math.display(formula(words))))
    }),)
  } else if type(cells.last().first()) == array {
    (table.cell(align: horizon, unbroken(words)),)
  } else if k + 1 == cells.len() and cells.len() < columns.len() {
    (table.cell(colspan: columns.len() - k, align: left, emph(unbroken(words))),)
  } else if columns.at(k).code {
    // A formula breaks after an operator, and a name only if it is too long for any line.
    (text(font: "DejaVu Sans Mono", size: 0.82em, hyphenate: false, {
      show regex("\w{40,}"): it => it.text.clusters().map(box).join()
      show regex("[*/]"): box
      words
    }),)
  } else { (unbroken(words) + if padding != "" { hide(padding) },) }
}

#let note(words) = {
  set text(size: 8.5pt, fill: muted, number-width: auto)
  set par(leading: 0.5em, justify: true)
  [_Notes:_ #unbroken(words)]
}

#let tabular(it) = {
  let count = it.columns.len()
  let prose = it.columns.any(column => column.width != none)
  let dense = count > 9 or it.length > 60
  set text(size: if dense { 8pt } else { 9pt }, number-width: "tabular")
  set par(justify: false, leading: 0.45em)
  let groups = if it.groups.any(group => group.at(0) != "") {
    it.groups.map(((name, span)) => table.cell(colspan: span, align: center + bottom, {
      name
      if name != "" { place(bottom, dy: 3pt, line(length: 100%, stroke: 0.3pt)) }
    }))
  } else { () }
  table(
    // The first column is empty, and ties together the rows that a page must not part.
    columns: (0pt,) + it.columns.enumerate().map(((k, column)) => {
      if column.width != none { column.width * 1fr } else if prose or k == 0 { auto } else if (
        column.centred
      ) { 1.9fr } else { 1fr }
    }),
    align: (left,) + it.columns.enumerate().map(((k, column)) => if k == 0 or column.width != none { left } else if column.numeric { right } else if prose { left } else { center }),
    stroke: none,
    inset: (x: if dense { 3pt } else { 4.5pt }, y: if dense { 2.3pt } else { 2.9pt }),
    table.header(
      table.hline(stroke: 0.7pt + ink),
      table.cell(rowspan: if groups == () { 1 } else { 2 }, inset: 0pt, none),
      ..groups,
      ..it.columns.map(column => table.cell(align: bottom, inset: (y: 4pt), column.title)),
      table.hline(stroke: 0.4pt + ink),
    ),
    ..for (part, (heading, rows)) in it.parts.enumerate() {
      if heading != "" {
        let cell = table.cell(colspan: count + 1, align: left, fill: luma(243), strong(heading))
        (table.header(level: 2, cell),)
      }
      for (k, tied) in rows.enumerate() {
        let last = part + 1 == it.parts.len() and k + 1 == rows.len()
        (table.cell(rowspan: tied.len() + int(last and it.note != ""), breakable: false, inset: 0pt, none),)
        for cells in tied { table-row(cells, it.columns) }
      }
    },
    table.hline(stroke: 0.7pt + ink),
    ..if it.note != "" { (table.cell(colspan: count, align: left, inset: (x: 0pt, top: 7pt, bottom: 0pt), note(it.note)),) },
  )
}

#let exhibit(it, body) = block(width: 100%, above: 1.5em, below: 1.5em, breakable: it.breaks, {
  let caption = block(sticky: true, below: 0.7em, {
    set text(size: 10pt, weight: "bold", fill: ink)
    set par(justify: false)
    report.numbers.at(it.name).join(" ") + ". " + it.title
  })
  [#caption#label(it.name)]
  block(above: 0pt, below: 0pt, body)
  if it.kind == "figure" and it.note != "" { block(above: 0.7em, breakable: false, note(it.note)) }
})

// A page may end at a figure's `cuts`.
#let picture(it) = {
  let whole = image(it.name + ".pdf", width: 100%, alt: it.title)
  for (from, to) in (0, ..it.cuts, none).windows(2) {
    let height = if to == none { auto } else { (to - from) * 1pt }
    let part = pad(top: -from * 1pt, box(whole))
    block(width: 100%, height: height, spacing: 0pt, clip: it.cuts != (), breakable: false, if to == none { part } else {
      place(block(width: 100%, height: 40cm, part))
    })
  }
}

// Exhibits stand where they are written. So that none leaves a page half empty, the large ones
// break or, if they cannot, float.
#let blocks(all, level: 1, left-out: 0) = for (k, it) in all.enumerate() {
  if it.kind == "section" {
    [#heading(level: level, report.numbers.at(it.name).last() + "\u{2002}" + it.title)#label(it.name)]
    set text(size: 9pt) if it.small
    set par(spacing: 0.75em, leading: 0.5em) if it.small
    blocks(it.blocks, level: level + 1)
  } else if it.kind == "paragraph" {
    // A line that only leads to an exhibit goes to its page with it.
    let next = all.at(k + 1, default: (kind: none)).kind
    let short = it.spans.map(span => span.at(1).len()).sum(default: 0) < 110
    let leads = next == "equation" or short and next in ("figure", "table")
    block(sticky: leads, width: 100%, par(spans(it)))
  } else if it.kind == "bullets" {
    list(..it.items.map(spans))
  } else if it.kind == "notice" {
    block(width: 100%, fill: luma(243), stroke: (left: 2pt + ink), inset: (x: 9pt, y: 7pt), breakable: it.items.len() > 6, {
      set text(size: 0.9em)
      set par(leading: 0.5em, spacing: 0.7em)
      let title = text(fill: ink, weight: "bold", it.title + ". ")
      let items = it.items.map(spans)
      if it.kept != none and left-out > 0 {
        items = (..items.slice(0, -left-out), [#left-out more: see #refer("warnings").])
      }
      if items.len() == 1 { par(title + items.first()) } else {
        par(text(fill: ink, weight: "bold", it.title))
        list(spacing: 0.6em, indent: 0pt, ..items)
      }
    })
  } else if it.kind == "equation" {
    equations.at(it.name)
  } else if it.kind == "table" {
    exhibit(it, tabular(it))
  } else {
    let whole = exhibit(it, picture(it))
    if it.floats and level > 1 { place(bottom, float: true, align(top, whole)) } else { whole }
  }
}

#let front-page(left-out) = {
  line(length: 100%, stroke: 1.2pt + ink)
  block(above: 1em, below: 0.9em, {
    set par(justify: false, leading: 0.4em)
    text(size: 20pt, weight: "bold", fill: ink, hyphenate: false, unbroken(report.title))
  })
  block(below: 1.4em, text(size: 12pt, fill: muted, report.subtitle))
  blocks(report.front_page, left-out: left-out)
}

// In two columns. A flowing document is for looking things up, and lists its subsections too.
#let listed = (report.sections + report.appendices).map(it => {
  (it, ..it.blocks.filter(part => part.kind == "section" and report.flowing))
}).flatten()
#let depth = calc.ceil(listed.len() / 2)
#let contents = block(breakable: false, above: 1.4em, {
  set text(size: 9pt)
  set par(justify: false)
  block(below: 0.8em, text(size: 11pt, weight: "bold", fill: ink)[Contents])
  let entries = listed.map(it => {
    let number = report.numbers.at(it.name).last()
    let page = context locate(label(it.name)).page()
    (number, link(label(it.name), it.title), align(right, page))
  })
  let half(entries) = grid(columns: (2em, 1fr, 1.5em), row-gutter: 5pt, ..entries.flatten())
  grid(columns: (1fr, 1fr), gutter: 1cm, ..entries.chunks(calc.max(depth, 1)).map(half))
})

// The answer stays on one page. If it is too long, its last warnings are only counted, and then it
// is set wider and scaled down to fit. If it is short, the contents join it, or even what follows.
#if report.flowing { front-page(0) + contents } else { context {
  let height-of(body, factor) = measure(block(width: room.width / factor, body)).height * factor
  let notice = report.front_page.find(it => it.at("kept", default: none) != none)
  let (count, kept) = if notice == none { (0, 0) } else { (notice.items.len(), notice.kept) }
  let tried = range(calc.max(count - 15, 0), count - kept)
  let left-out = tried.find(k => height-of(front-page(k), 1) <= room.height)
  let front-page = front-page(if left-out == none { count - kept } else { left-out })
  let factor = range(100, 39, step: -3).map(k => k / 100).find(k => height-of(front-page, k) <= room.height)
  if factor in (1, none) { front-page } else {
    let wide = block(width: room.width / factor, front-page)
    place(scale(factor * 100%, origin: top + left, reflow: true, wide))
  }
  let spare = room.height - height-of(front-page, 1) - (depth + 3) * 11pt
  if spare > 5cm { contents } else if spare > 0pt { v(1fr) + contents + pagebreak() } else {
    pagebreak() + contents
  }
} }
#blocks(report.sections + report.appendices)
