" Highlighting for CTS.
if exists('b:current_syntax')
  finish
endif

syntax keyword ctsKeyword as assert case else exists fn forall if import in is let pub refute type
syntax keyword ctsBoolean True False
syntax match ctsKeyword /\<\%(co\|opaque\s\+\)\=data\ze\s\+[[:upper:]]/
syntax match ctsKeyword /\<test\ze\s\+"/
syntax match ctsKeyword /\<\%(total\ze\s\+open\|open\ze\)\s\+multi\s\+fn\s/
syntax match ctsKeyword /\<\%(total\|corec\|multi\)\ze\s\+\%(\%(corec\|multi\)\s\+\)\=fn\s/
syntax match ctsKeyword /\%([^.]\.\)\@2<!\<\%(var\|for\|while\|by\)\ze\s\+[^ =]/
syntax match ctsKeyword /\%([^.]\.\)\@2<!\<\%(break\|continue\|return\)\>\%([(:]\|\s*=[^>]\)\@!/
syntax match ctsType /\<[[:upper:]]\k*/
syntax match ctsNumber /\<\%(0x[0-9A-Fa-f_]\+\|0o[0-7_]\+\|0b[01_]\+\|\d[0-9_]*\%(\.\d[0-9_]*\)\=\%([eE][-+]\=\d\+\)\=\)/
syntax region ctsString start=/"/ end=/"/ contains=ctsEscape,ctsInsertion
syntax region ctsString start=/\<re\=\z(#*\)"/ end=/"\z1/
syntax match ctsEscape /\\\%([nrt0\\"$]\|u{\x\+}\)/ contained
syntax region ctsInsertion matchgroup=ctsEscape start=/\${/ end=/}/ contained contains=TOP
syntax region ctsBraces start=/{/ end=/}/ transparent contains=TOP
syntax match ctsComment +//.*\|\%^#!.*+
syntax region ctsBlockComment start=+/\*+ end=+\*/+ contains=ctsBlockComment
syntax sync fromstart

highlight default link ctsKeyword Keyword
highlight default link ctsBoolean Boolean
highlight default link ctsType Type
highlight default link ctsNumber Number
highlight default link ctsString String
highlight default link ctsEscape SpecialChar
highlight default link ctsComment Comment
highlight default link ctsBlockComment Comment

let b:current_syntax = 'cts'
