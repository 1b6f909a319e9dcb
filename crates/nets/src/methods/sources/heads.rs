//! A classifier and a discriminator for each source, their losses, and their vote.
//!
//! Source features come source after source, in equal parts, each of which is targets and then as many other flashes.

use burn::tensor::Tensor;
use burn::tensor::activation::{log_sigmoid, sigmoid};

use super::Guess;
use crate::layers::Dense;
use crate::models::Classifier;
use crate::ops::reverse_gradient;
use crate::parameters::{Parameters, WeightLayout};
use crate::tensors::tensor;
use crate::training::Losses;

/// The paper's α, γ and λ.
const ADVERSARIAL_WEIGHT: f32 = 0.2;
const SOURCE_WEIGHT: f32 = 0.8;
const PSEUDO_LABEL_WEIGHT: f32 = 0.2;
/// Guesses are no fair sample of the user's flashes, so matching them to the sources counts for less.
const BALANCED_ADVERSARIAL_WEIGHT: f32 = 0.02;
/// The paper's Q.
const SELECTED_SHARE: f64 = 0.8;

/// Each head has one logit for each source, which is the same as a softmax over two.
pub struct Heads {
    /// For "this is a target".
    classifiers: Dense,
    /// For "this is the source's, not the user's".
    discriminators: Dense,
    /// The classifier's, and then the discriminators'.
    pub layout: WeightLayout,
}

impl Heads {
    /// The classifier's "classes" are the sources.
    pub fn new(classifier: &Classifier) -> Self {
        let (mut layout, shape @ [_, n_sources]) = (classifier.layout.clone(), classifier.head.weights.shape);
        // Starting from zero, they weigh all sources alike until they have seen the user.
        let discriminators = Dense { weights: layout.filled(shape, 0.0), bias: layout.filled([1, n_sources], 0.0) };
        Self { classifiers: classifier.head, discriminators, layout }
    }

    /// Sources x trials: what each source's head says of that source's own trials.
    fn on_own_source(head: &Dense, parameters: &Parameters, sources: Tensor<2>) -> Tensor<2> {
        let ([n_features, n_sources], trials) = (head.weights.shape, sources.dims()[0] / head.weights.shape[1]);
        let weights = parameters.get(head.weights).transpose().reshape([n_sources, n_features, 1]);
        let logits = sources.reshape([n_sources, trials, n_features]).matmul(weights).reshape([n_sources, trials]);
        logits + parameters.get(head.bias).transpose()
    }

    /// Equation 2, summed over the sources.
    fn source_loss(&self, parameters: &Parameters, sources: Tensor<2>) -> Tensor<1> {
        let logits = Self::on_own_source(&self.classifiers, parameters, sources);
        let trials = logits.dims()[1];
        let signs = (0..trials).map(|trial| if trial < trials / 2 { 1.0 } else { -1.0 }).collect();
        let signs = tensor(signs, [1, trials], &logits.device().without_autodiff());
        -log_sigmoid(logits * signs).sum() / trials as f32
    }

    /// 1 x sources: each discriminator's mean loss on its source.
    fn source_surprise(&self, parameters: &Parameters, sources: Tensor<2>) -> Tensor<2> {
        -log_sigmoid(Self::on_own_source(&self.discriminators, parameters, sources)).mean_dim(1).transpose()
    }

    /// Trials x sources: each discriminator's loss on each of the user's trials.
    fn user_surprise(&self, parameters: &Parameters, user: Tensor<2>) -> Tensor<2> {
        -log_sigmoid(-self.discriminators.apply(parameters, user))
    }

    /// Equation 1, summed over the sources. The features, behind the gradient reversal, climb it.
    pub fn adversarial_loss(&self, parameters: &Parameters, sources: Tensor<2>, user: Tensor<2>) -> Tensor<1> {
        let [sources, user] = [sources, user].map(|features| reverse_gradient(features, 1.0));
        (self.source_surprise(parameters, sources) + self.user_surprise(parameters, user).mean_dim(0)).sum()
    }

    /// Trials x sources, equations 4 and 5: a source counts for more the less it can be told from the trial.
    pub fn perplexity_weights(&self, parameters: &Parameters, sources: Tensor<2>, user: Tensor<2>) -> Tensor<2> {
        let scores = self.user_surprise(parameters, user) + self.source_surprise(parameters, sources) + 1e-9;
        scores.clone() / scores.sum_dim(1)
    }

    /// Trials x 1, equation 6: the probability of a target, if targets were half of all flashes.
    pub fn vote(&self, parameters: &Parameters, sources: Tensor<2>, user: Tensor<2>) -> Tensor<2> {
        self.vote_with(parameters, self.perplexity_weights(parameters, sources, user.clone()), user)
    }

    /// The same from [`Self::perplexity_weights`] that are at hand.
    pub(crate) fn vote_with(&self, parameters: &Parameters, weights: Tensor<2>, user: Tensor<2>) -> Tensor<2> {
        (sigmoid(self.classifiers.apply(parameters, user)) * weights).sum_dim(1)
    }

    /// Equation 3, summed over the sources. A trial's label is the vote's, unless it is `known` to be a target or not.
    pub fn pseudo_label_loss(
        &self,
        parameters: &Parameters,
        sources: Tensor<2>,
        user: Tensor<2>,
        known: &[Option<bool>],
    ) -> Tensor<1> {
        let votes = self.vote(parameters, sources, user.clone()).without_autodiff();
        // Larger than any vote's distance from a half.
        let overrides = known.iter().map(|known| known.map_or(0.0, |is_target| if is_target { 1.0 } else { -1.0 }));
        let signs = (tensor(overrides.collect(), [known.len(), 1], &votes.device()) + votes - 0.5).sign();
        // A true label counts as much as a source's.
        let trust = known.iter().map(|known| known.map_or(1.0, |_| SOURCE_WEIGHT / PSEUDO_LABEL_WEIGHT)).collect();
        let trust = tensor(trust, [known.len(), 1], &signs.device());
        -(log_sigmoid(self.classifiers.apply(parameters, user) * signs) * trust).sum() / known.len() as f32
    }

    /// Equation 7 for a batch of guesses. A true label counts as much as a source's.
    pub fn balanced_losses(
        &self,
        parameters: &Parameters,
        sources: Tensor<2>,
        user: Tensor<2>,
        guesses: &[Guess],
    ) -> Losses {
        let column = |value: fn(&Guess) -> f32| {
            tensor(guesses.iter().map(value).collect(), [guesses.len(), 1], &user.device().without_autodiff())
        };
        let signs = column(|guess| if guess.is_target { 1.0 } else { -1.0 });
        let weights = column(|guess| if guess.is_known { SOURCE_WEIGHT } else { PSEUDO_LABEL_WEIGHT });
        let surprise = -log_sigmoid(self.classifiers.apply(parameters, user.clone()) * signs);
        let mut losses = self.losses(parameters, sources.clone(), None);
        losses.push((
            "You against the donors",
            self.adversarial_loss(parameters, sources, user) * BALANCED_ADVERSARIAL_WEIGHT,
        ));
        losses.push(("Your likely classes", (surprise * weights).sum() / guesses.len() as f32));
        losses
    }

    /// Equation 7. Without the user's features, its term for the sources alone.
    pub fn losses(
        &self,
        parameters: &Parameters,
        sources: Tensor<2>,
        user: Option<(Tensor<2>, &[Option<bool>])>,
    ) -> Losses {
        let mut losses = vec![("Donors' classes", self.source_loss(parameters, sources.clone()) * SOURCE_WEIGHT)];
        if let Some((user, known)) = user {
            let adversarial = self.adversarial_loss(parameters, sources.clone(), user.clone());
            losses.push(("You against the donors", adversarial * ADVERSARIAL_WEIGHT));
            losses.push((
                "Your likely classes",
                self.pseudo_label_loss(parameters, sources, user, known) * PSEUDO_LABEL_WEIGHT,
            ));
        }
        losses
    }
}

/// The trials most likely to be targets, which keeps the other flashes from swamping the adaptation.
pub fn most_promising(votes: &[f32]) -> Vec<usize> {
    let mut ranked: Vec<usize> = (0..votes.len()).collect();
    ranked.sort_by(|&a, &b| votes[b].total_cmp(&votes[a]));
    ranked.truncate((SELECTED_SHARE * votes.len() as f64).ceil() as usize);
    ranked
}
