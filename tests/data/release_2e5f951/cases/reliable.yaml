title: A small tower that complies nine times in ten
units:
  well: {type: feed, flow: 30 L/s, solutes: {chloroform: 90 ug/L}}
  tower: {type: packed_column, from: well, packing: Tri-Packs 2 in, columns: 1}
  tap: {type: product, from: tower, limits: {TTHM: 20 ug/L}}
uncertainty: {reliability: 90 %}
