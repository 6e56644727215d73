<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<w:settings xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math">
  <w:defaultTabStop w:val="709"/>
  <w:characterSpacingControl w:val="doNotCompress"/>
  <w:compat>
    <w:doNotExpandShiftReturn/>
    <w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>
  </w:compat>
  <m:mathPr>
    <m:mathFont m:val="Cambria Math"/>
    <m:brkBin m:val="repeat"/>
    <m:brkBinSub m:val="--"/>
    <m:dispDef/>
    <m:defJc m:val="center"/>
  </m:mathPr>
  <w:decimalSymbol w:val="{{ ',' if lang == 'ru' else '.' }}"/>
  <w:listSeparator w:val="{{ ';' if lang == 'ru' else ',' }}"/>
</w:settings>
