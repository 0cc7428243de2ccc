//! Reading a doctype, which is rare and intricate enough to leave to html5ever.

use std::cell::RefCell;

use html5ever::tokenizer::{BufferQueue, Doctype, Token, TokenSink, TokenSinkResult, Tokenizer};

struct Catcher(RefCell<Doctype>);

impl TokenSink for Catcher {
    type Handle = ();

    fn process_token(&self, token: Token, _: u64) -> TokenSinkResult<()> {
        if let Token::DoctypeToken(doctype) = token {
            self.0.replace(doctype);
        }
        TokenSinkResult::Continue
    }
}

pub(super) fn read(spelled: &str) -> Doctype {
    let queue = BufferQueue::default();
    queue.push_back(spelled[..spelled.find('>').map_or(spelled.len(), |at| at + 1)].into());
    let tokenizer = Tokenizer::new(Catcher(RefCell::default()), Default::default());
    let _ = tokenizer.feed(&queue);
    tokenizer.end();
    tokenizer.sink.0.take()
}

/// A doctype with its ids, which decide between quirks and standards.
pub(super) fn spell(name: &str, public: &str, system: &str) -> String {
    let quoted = |id: &str| if id.contains('"') { format!(" '{id}'") } else { format!(" \"{id}\"") };
    let ids = match (public, system) {
        ("", "") => String::new(),
        ("", _) => format!(" SYSTEM{}", quoted(system)),
        (_, "") => format!(" PUBLIC{}", quoted(public)),
        _ => format!(" PUBLIC{}{}", quoted(public), quoted(system)),
    };
    format!("<!DOCTYPE {name}{ids}>")
}
