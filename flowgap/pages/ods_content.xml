<?xml version="1.0" encoding="UTF-8"?>
<office:document-content office:version="1.2"
  xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
  xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
  xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0">
<office:body><office:spreadsheet>
{%- for name, rows in sheets.items() -%}
<table:table table:name="{{ name }}"><table:table-column/>
{%- for row in rows -%}
<table:table-row>
  {%- for cell in row -%}
    {%- if cell is none -%}
      <table:table-cell/>
    {%- elif cell is number -%}
      <table:table-cell office:value-type="float" office:value="{{ cell }}"/>
    {%- else -%}
      <table:table-cell office:value-type="string"><text:p>{{ cell }}</text:p></table:table-cell>
    {%- endif -%}
  {%- endfor -%}
</table:table-row>
{%- endfor -%}
</table:table>
{%- endfor -%}
</office:spreadsheet></office:body>
</office:document-content>
