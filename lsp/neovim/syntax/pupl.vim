" Colours for versions without semantic tokens, and for the moment before the server answers.
if exists("b:current_syntax")
  finish
endif

syntax match puplWord "\<\%(by\|wide\|from\|when\|except\|include\|exclude\|on\|controls\|untreated\|with\|over\|at\|each\|all\|mean\|sum\|treated\|horizons\|balanced\|post\|units\|before\|after\|one\|out\)\>"
syntax match puplStatement "\%(\%(^\|;\)\s*\)\@<=\%(data\|accept\|collapse\|simulate\|panel\|series\|outcome\|let\|keep\|treat\|anticipate\|weight\|controls\|pool\|cost\|design\|each\|model\|correct\|infer\|level\|seed\|test\|diagnose\|pretrends\|backtest\|placebo\|leave\|power\|analysis\|replications\|draw\|effect\|fix\|vary\)\>"
syntax match puplFunction "\%(\<\%(model\|infer\|simulate\)\s\+\)\@<=\h\w*"
syntax match puplCall "\<\h\w*\ze(" contained
syntax match puplConstant "\<\%(H_[A-E]\|true\|false\|Missing\)\>"
syntax match puplNumber "\<\d\+\%(\.\d\+\)\=\%([eE][-+]\=\d\+\)\=\>"
syntax match puplColumn "`[^`]*`"
syntax match puplString '"[^"]*"\='
syntax match puplEscapedString '"\%([^"\\]\|\\.\)*"\=' contained
syntax match puplComment "#.*" contains=@Spell
syntax keyword puplPattern is and or not switch when contained
syntax region puplExpression start="{" end="}"
      \ contains=puplExpression,puplCall,puplConstant,puplNumber,puplColumn,puplEscapedString,puplComment,puplPattern

highlight default link puplStatement Statement
highlight default link puplWord Keyword
highlight default link puplPattern Keyword
highlight default link puplFunction Function
highlight default link puplCall Function
highlight default link puplConstant Constant
highlight default link puplNumber Number
highlight default link puplColumn Identifier
highlight default link puplString String
highlight default link puplEscapedString String
highlight default link puplComment Comment

let b:current_syntax = "pupl"
