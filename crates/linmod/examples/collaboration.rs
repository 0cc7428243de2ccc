//! One authority and three clients in one process, exchanging Changes as JSON.

use std::error::Error;

use linmod::{AuthorId, Change, Converter, Document, Policy, Transaction, build};

/// Puts the clients' Changes in one order.
struct Authority {
    history: Change,
    /// The document before each transaction, and after the last. Versions share nearly all their memory.
    versions: Vec<Document>,
}

impl Authority {
    /// Commits as much of a client's Change as fits after what it had not seen.
    fn receive(&mut self, json: &str) -> Result<(), Box<dyn Error>> {
        let change: Change = serde_json::from_str(json)?;
        let base = self.versions.get(change.start()).ok_or("the Change starts in the future")?;
        let accepted = change.rebase(&self.history.slice(change.start()..), Policy::Items(base))?.rebased;
        for index in 0..accepted.len() {
            let mut next = self.versions[self.history.len()].clone();
            let step = accepted.slice(index..=index);
            step.apply(&mut next)?;
            self.history.append(&step)?;
            self.versions.push(next);
        }
        Ok(())
    }

    fn news_since(&self, start: usize) -> Result<String, serde_json::Error> {
        serde_json::to_string(&self.history.slice(start..))
    }
}

struct Client {
    author: AuthorId,
    /// The document as the authority last had it, and how many transactions that took.
    confirmed: (Document, usize),
    /// The same with the `pending` transactions.
    document: Document,
    pending: Vec<Transaction>,
}

impl Client {
    fn replace(&mut self, find: &str, with: &str) -> Result<(), Box<dyn Error>> {
        let transaction = build::replace_text(&self.document, find, with)?.with_author(self.author);
        transaction.commit(&mut self.document)?;
        self.pending.push(transaction);
        Ok(())
    }

    fn send(&self) -> Result<String, serde_json::Error> {
        serde_json::to_string(&Change::new(self.confirmed.1, self.pending.clone(), &self.confirmed.0))
    }

    /// Catches up after its Change was dealt with, and gives the transactions of that which were rejected.
    fn hear(&mut self, json: &str) -> Result<Vec<Transaction>, Box<dyn Error>> {
        let news: Change = serde_json::from_str(json)?;
        news.apply(&mut self.confirmed.0)?;
        (self.document, self.confirmed.1) = (self.confirmed.0.clone(), news.end());
        let accepted = news.transactions().iter().filter(|transaction| transaction.author() == Some(self.author));
        Ok(self.pending.drain(..).skip(accepted.count()).collect())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let converter = Converter::web();
    let page = converter.parse("<P>grey tea, warm scones &amp; grey skies</P>")?;
    let mut authority = Authority { history: Change::empty(0), versions: vec![page.clone()] };
    let mut clients = [1, 2, 3].map(|author| Client {
        author,
        confirmed: (page.clone(), 0),
        document: page.clone(),
        pending: Vec::new(),
    });

    clients[0].replace("grey", "green")?;
    // This lies between the first client's two matches, where VisualEditor's own policy would reject it.
    clients[1].replace("warm", "fresh")?;
    clients[2].replace("tea", "coffee")?;
    clients[2].replace("grey skies", "rain")?;

    for client in &clients {
        let json = client.send()?;
        println!("client {} sends {json}", client.author);
        authority.receive(&json)?;
    }
    for client in &mut clients {
        for rejected in client.hear(&authority.news_since(client.confirmed.1)?)? {
            println!("client {} gets back {rejected:?}", client.author);
        }
        assert_eq!(client.document, authority.versions[authority.history.len()]);
    }
    println!("everyone has {}", converter.render(&clients[0].document));
    Ok(())
}
