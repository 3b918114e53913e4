// Spares products of the data with a factor that moves smoothly. The product is linear, so a column that lies in the
// span of its last few measured values has the same combination of their products. What lies outside says the error.
#pragma once

#include "column_history.h"
#include "panel_product.h"

namespace KERNEL_SET {

// The data is left·rightᵀ plus a rest with this Frobenius norm. Only the rest's product is forecast.
template <class T>
struct Sketch {
  Dense<T> left, right;
  double rest;
};

// Products of one matrix with the successive values of a factor.
template <class T>
class Recall {
 public:
  Recall(const Sketch<T>& sketch, Index columns, double tolerance)
      : tolerance_(tolerance),
        left_(sketch.left),
        rightTransposed_(Panels<T>::ofTranspose(sketch.right)),
        inner_(sketch.left.cols, columns),
        chosen_(sketch.right.rows, columns),
        measured_(sketch.left.rows, columns),
        product_(sketch.left.rows, columns),
        places_(columns) {
    for (Index t = 0; t < columns; t++) {
      histories_.emplace_back(chosen_.count * kWidth, product_.count * kWidth, sketch.rest / std::sqrt(chosen_.length));
    }
  }

  // data · fixed, each column to about the tolerance. The result lasts until the next call.
  const Panels<T>& multiply(const Panels<T>& data, const Panels<T>& fixed) {
    const Index columns = histories_.size();
    choose(fixed);
    multiplyPanels(data, chosen_, measuredCount_, measured_);
    multiplyPanels(rightTransposed_, fixed, columns, inner_);
    multiplyPanels(left_, inner_, columns, product_);
    forColumns([&](Index t, T* sketched, T* product) { complete(fixed, t, sketched, product); });
    return product_;
  }

  // In the last product.
  Index forecastColumns() const { return histories_.size() - measuredCount_; }

 private:
  static constexpr Index kWidth = Panels<T>::kWidth, kForecast = -1;

  // Gives each column two vectors of room.
  template <class Work>
  void forColumns(Work work) {
    const Index length = std::max(chosen_.count, product_.count) * kWidth;
    forRanges(histories_.size(), itemsPerTask(8 * length), [&](Index first, Index count) {
      const Scratch<T> room(2, length);
      for (Index t = first; t < first + count; t++) work(t, room.row(0), room.row(1));
    });
  }

  // Lines up the columns that have to be measured.
  void choose(const Panels<T>& fixed) {
    forColumns([&](Index t, T* x, T*) {
      fixed.readColumn(t, x);
      places_[t] = histories_[t].explains(x, tolerance_) ? kForecast : t;
    });
    measuredCount_ = 0;
    for (Index& place : places_) {
      if (place == kForecast) continue;
      for (Index p = 0; p < fixed.count; p++) std::copy_n(fixed.at(p, place), kWidth, chosen_.at(p, measuredCount_));
      place = measuredCount_++;
    }
  }

  void complete(const Panels<T>& fixed, Index t, T* sketched, T* product) {
    const Index length = product_.count * kWidth;
    product_.readColumn(t, sketched);
    if (places_[t] == kForecast) {
      histories_[t].addForecast(sketched);
      for (Index i = 0; i < length; i += kLanes<T>) store(sketched + i, maximum(load(sketched + i), Vec<T>{}));
      product_.writeColumn(t, sketched);
    } else {
      measured_.readColumn(places_[t], product);
      product_.writeColumn(t, product);
      histories_[t].learn(fixed, t, product, sketched);
    }
  }

  double tolerance_;
  Panels<T> left_, rightTransposed_, inner_, chosen_, measured_, product_;
  std::vector<ColumnHistory<T>> histories_;
  // Where each column is among the chosen ones.
  std::vector<Index> places_;
  Index measuredCount_ = 0;
};

}  // namespace KERNEL_SET
