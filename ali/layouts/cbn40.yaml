name: cbn40
title: Twenty rows of 40 columns, with the callback after CBN (Michigan)
widths: [40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40]
spans:
  # Of two spans with one field, the first that has a value counts.
  - {line: 1, columns: 16-18, text: CBN}
  - {line: 1, columns: 20-31, field: callback}
  - {line: 1, columns: 1-12, field: pani, when: [wireless, voip]}
  - {line: 1, columns: 1-12, field: pilot, when: [wireline]}
  - {line: 1, columns: 1-12, field: callback, when: [wireline]}
  - {line: 1, columns: 36-40, field: company}
  - {line: 2, columns: 1-10, field: date, format: MM/DD/YYYY}
  - {line: 2, columns: 16-23, field: time, format: "hh:mm:ss"}
  - {line: 2, columns: 24-28, field: unused}
  - {line: 2, columns: 37-40, field: class}
  - {line: 3, columns: 1-32, field: name}
  - {line: 3, columns: 33-35, text: ESN}
  - {line: 3, columns: 37-40, field: esn, align: right}
  - {line: 4, columns: 1-16, field: house_number}
  - {line: 4, columns: 17-40, field: street}
  - {line: 5, columns: 17-40, field: street}
  - {line: 6, columns: 1-9, text: "Township:"}
  - {line: 6, columns: 10-40, field: township}
  - {line: 7, columns: 1-32, field: community}
  - {line: 7, columns: 34-36, field: unused}
  - {line: 7, columns: 39-40, field: state}
  - {line: 8, columns: 1-9, text: "Comments:"}
  - {line: 8, columns: 10-40, field: comments}
  - {line: 9, columns: 1-40, field: detail}
  - {line: 11, columns: 1-2, text: "X="}
  - {line: 11, columns: 3-13, field: lon}
  - {line: 11, columns: 14-40, text: "{confidence}% sure {fix_of}", align: right}
  - {line: 11, columns: 14-40, field: unused}
  - {line: 12, columns: 1-2, text: "Y="}
  - {line: 12, columns: 3-13, field: lat}
  - {line: 12, columns: 14-40, text: "within {uncertainty} meters", align: right}
  - {line: 12, columns: 14-40, field: unused}
  - {line: 13, columns: 1-2, text: "Z="}
  - {line: 13, columns: 3-40, text: "{altitude}+/-{altitude_error}"}
  - {line: 13, columns: 3-40, field: altitude}
  - {line: 15, columns: 1-4, text: "LAW:"}
  - {line: 15, columns: 5-40, field: police}
  - {line: 16, columns: 1-4, text: "FIR:"}
  - {line: 16, columns: 5-40, field: fire}
  - {line: 17, columns: 1-4, text: "EMS:"}
  - {line: 17, columns: 5-40, field: ems}
  - {line: 18, columns: 1-9, text: "LocTechn:"}
  - {line: 18, columns: 10-40, field: method}
  - {line: 19, columns: 1-4, text: "MIN:"}
  - {line: 19, columns: 16-20, text: "IMIN:"}
