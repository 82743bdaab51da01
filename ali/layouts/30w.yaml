name: 30w
title: Qwest and CenturyLink (Colorado, Iowa, Arizona)
widths: [31, 28, 31, 25, 20, 31, 31, 27, 31]
short_form: 7       # one wireline variant stops here, with a single line of agency text
agencies_from: 11
spans:
  # Line 1 is the pANI of a wireless call, and the callback number of any other.
  - {line: 1, columns: 1-14, field: callback, format: "(###) ###-####", when: [wireline, voip]}
  - {line: 1, columns: 1-14, field: pani, format: "(###) ###-####", when: [wireless]}
  - {line: 1, columns: 16-19, field: class}
  - {line: 1, columns: 21-25, field: date, format: MM/DD}
  - {line: 1, columns: 27-31, field: time, format: "hh:mm"}
  - {line: 2, columns: 1-28, field: name}
  - {line: 3, columns: 1-10, field: house_number, align: right}
  - {line: 3, columns: 12-15, field: house_suffix}
  - {line: 3, columns: 18-19, text: "P#"}
  - {line: 3, columns: 20-31, field: pilot, when: [wireline]}
  - {line: 3, columns: 20-31, field: pani, when: [wireless, voip]}
  - {line: 4, columns: 1-2, field: direction}
  - {line: 4, columns: 4-25, field: street}
  - {line: 5, columns: 1-20, field: street}
  - {line: 6, columns: 1-20, text: "CALLBK={callback}", format: "(###)###-####", when: [wireless]}
  - {line: 6, columns: 1-20, field: detail}
  - {line: 6, columns: 23-25, field: unused}
  - {line: 6, columns: 27-31, field: esn}
  - {line: 7, columns: 1-2, field: state}
  - {line: 7, columns: 4-31, field: community}
  - {line: 8, columns: 1-15, field: comments}
  - {line: 8, columns: 19-22, text: "TEL="}
  - {line: 8, columns: 23-27, field: company}
  - {line: 9, columns: 1-11, field: lat}
  - {line: 9, columns: 13-23, field: lon}
  - {line: 9, columns: 25-31, field: uncertainty, align: right}
  - {line: 10, columns: 1-5, text: "PSAP="}
  - {line: 10, columns: 6-40, field: psap}
