# A made-up backbone in the manner of the Internet Topology Zoo.
Creator "netdesign"
graph [
  label "Ring"
  node [
    id 0
    label "K&#246;ln"
    Longitude 6.96
    Latitude 50.94
  ]
  node [
    id 1
    label "None"
    Internal 0
  ]
  node [
    id 2
    label "None"
    Longitude 8.68
    Latitude 50.11
  ]
  edge [
    source 0
    target 1
    LinkLabel "10 Gbit/s [leased]"
    LinkSpeedRaw 10000000000.0
  ]
  edge [
    source 1
    target 0
    LinkSpeedRaw 2.5E9
  ]
  edge [
    source 1
    target 2
    LinkSpeedRaw 155000000.0
  ]
]
