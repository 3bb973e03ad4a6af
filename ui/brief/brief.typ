// The two pages of the brief. All of their figures come from content.py.
#let brief = json(bytes(sys.inputs.brief))
#let (blue, sky, red) = (rgb("#0072B2"), rgb("#56B4E9"), rgb("#D55E00"))
#set document(title: brief.title, date: none)
#set page(paper: "a4", margin: (x: 19mm, top: 17mm, bottom: 19mm), footer: context text(8pt, fill: luma(90))[
  #brief.footer #h(1fr) #counter(page).display()
])
#set text(font: "Libertinus Serif", lang: "en", hyphenate: false)
#set par(leading: 0.55em, spacing: 0.85em)

#let section(title) = block(above: 1.35em, below: 0.6em, text(1.2em, weight: "bold", fill: blue, title))
#let note(words) = text(0.86em, fill: luma(70), words)
#let heading-cell(words) = text(0.86em, weight: "bold", words)
// A word too long for its column may break anywhere.
#let name(words) = words.split(" ").map(
  word => if word.clusters().len() > 20 { word.clusters().join(sym.zws) } else { word },
).join(" ")
#let warnings(each) = if each != () {
  block(width: 100%, fill: rgb("#fdf0e6"), stroke: (left: 3pt + red), inset: 0.7em, {
    for words in each { par[#strong[Warning.] #name(words)] }
  })
}

#let figures(rows, header, header-rows: 1) = table(
  columns: (1fr, ..(auto,) * (rows.first().len() - 1)),
  align: (x, y) => (if x == 0 { left } else { right }) + (if y < header-rows { bottom } else { top }),
  stroke: (x, y) => (bottom: if y == header-rows - 1 { 0.7pt } else if y >= header-rows { 0.3pt + luma(205) }),
  inset: (x: 0.45em, y: 0.36em),
  ..header,
  ..rows.map(row => (name(row.first()), ..row.slice(1).map(each => box(each)))).flatten(),
)

// A panel of bars for each policy, all on one scale. The first row's bars are the ones to compare with.
#let ways(first, last) = {
  let all = brief.ways.rows.map(row => row.bars.map(bar => calc.abs(bar.value))).flatten()
  let longest = calc.max(1, ..all)
  let bar(each, is-first) = {
    let fill = if each.value < 0 { red } else if is-first { blue } else { sky }
    box(width: 62% * calc.abs(each.value) / longest, height: 0.7em, fill: fill)
    h(0.3em)
    each.text
  }
  table(
    columns: (auto, ..(1fr,) * (last - first)),
    align: left + bottom,
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt } else if y == 1 { 0.3pt + luma(205) }),
    inset: (x: 0.45em, y: 0.27em),
    ..("Deaths averted a year", ..brief.ways.policies.slice(first, last)).map(each => heading-cell(name(each))),
    ..brief.ways.rows.enumerate().map(((at, row)) => (
      row.label, ..row.bars.slice(first, last).map(each => bar(each, at == 0)),
    )).flatten(),
  )
}

// Each page takes the largest type at which it fits.
#let fitted(body) = layout(room => {
  let sizes = range(22, 8, step: -1).map(each => each * 0.5pt)
  let fits(size) = measure(block(width: room.width, text(size, body))).height <= room.height - 2pt
  let size = sizes.find(fits)
  block(text(if size == none { sizes.last() } else { size }, body))
})

#fitted[
  #text(1.9em, weight: "bold", brief.title)

  #note(brief.about)

  #block(width: 100%, fill: rgb("#e9f3f9"), inset: 0.8em, text(1.12em, brief.finding))
  #brief.place
  #warnings(brief.warnings)

  #section[What alcohol costs #brief.when]
  #brief.today

  #section(if brief.policies.len() == 1 [The policy] else [The policies])
  #grid(
    columns: (1fr, 3.3fr), column-gutter: 1em, row-gutter: 0.7em,
    ..brief.policies.map(((title, words)) => (strong(name(title)), words)).flatten(),
  )

  #section[What would change]
  #if brief.chart != "" { image(bytes(brief.chart), format: "svg", width: 100%) }
  #figures(brief.effects.slice(1), brief.effects.first().map(each => box(width: 4.3em, heading-cell(each))))
  #note(brief.effects_note)

  #if brief.ledger != () [
    #section[Is it worth it?]
    #figures(brief.ledger.slice(1), brief.ledger.first().map(each => box(width: 4em, heading-cell(each))))
    #note(brief.ledger_note)
  ]
]

#pagebreak()

#fitted[
  #section[Who gains and who pays]
  #for own in brief.equity {
    figures(
      own.rows,
      header-rows: 2,
      (
        [], ..own.headings.map(each => table.cell(colspan: 2, box(width: 9em, heading-cell(each)))),
        heading-cell[Policy], ..own.ends.map(heading-cell),
      ),
    )
  }
  #note(brief.equity_note)

  #section[Other ways of modelling it]
  #let count = brief.ways.policies.len()
  #let across = calc.ceil(count / calc.ceil(count / 6))
  #for first in range(0, count, step: across) { ways(first, calc.min(first + across, count)) }
  #note[
    #if brief.ways.rows.len() > 1 [Each later row makes one change to the first.]
    #if brief.ways.is_off_centre [
      The average on page 1 lies away from the first row, by chance or because some assumptions have more room on one side.
    ]
  ]

  #section[The assumptions that matter most]
  #brief.inputs_note
  #enum(..brief.inputs.map(((title, range)) => [#title: #strong(range)]))

  #section[Before you quote this]
  #warnings(brief.later_warnings)
  #list(..brief.limits.map(name))
]
