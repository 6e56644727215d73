{#- Words reach the document only through `run`, as the text of w:t, where nothing is a field. -#}
{%- macro run(text, level="base") -%}
  <w:r>{% if level != "base" %}<w:rPr><w:vertAlign w:val="{{ 'subscript' if level == 'sub' else 'superscript' }}"/></w:rPr>{% endif %}<w:t xml:space="preserve">{{ text }}</w:t></w:r>
{%- endmacro -%}

{%- macro rich(pieces) -%}
  {%- if pieces is string %}{% if pieces %}{{ run(pieces) }}{% endif %}{% else %}{% for piece in pieces %}{{ run(piece.text, piece.level) }}{% endfor %}{% endif -%}
{%- endmacro -%}

{%- macro styled(style, kept=false) -%}
  <w:pPr><w:pStyle w:val="{{ style }}"/>{% if kept %}<w:keepNext/>{% endif %}</w:pPr>
{%- endmacro -%}

{%- macro paragraph(style, text, kept=false) -%}
  <w:p>{{ styled(style, kept) }}{{ rich(text) }}</w:p>
{%- endmacro -%}

{%- macro field(code, shown) -%}
  <w:r><w:fldChar w:fldCharType="begin"/></w:r><w:r><w:instrText xml:space="preserve"> {{ code }} </w:instrText></w:r><w:r><w:fldChar w:fldCharType="separate"/></w:r>{{ run(shown) }}<w:r><w:fldChar w:fldCharType="end"/></w:r>
{%- endmacro -%}
